"""The keys of `result.json`."""
