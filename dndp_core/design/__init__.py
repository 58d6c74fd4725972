"""Choosing a plan. `solve` runs a method from `methods`, which uses `search` and `bounds`."""
