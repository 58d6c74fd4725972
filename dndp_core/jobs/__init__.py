"""One module per command, and the Python API. Each reads, solves and writes."""
