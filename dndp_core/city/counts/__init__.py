"""Counts, or the flows of another model, matched to the links of the base case."""
