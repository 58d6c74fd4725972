"""Finding good plans with few equilibria. Nothing here proves anything."""
