"""Benchmarks of the engine, one per module. Run them with `python -m benchmarks`."""
