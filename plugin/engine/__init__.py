"""The client that finds the engine, runs it and reads its events. It has no widgets."""
