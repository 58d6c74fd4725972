"""Traffic equilibrium by path-based gradient projection."""
