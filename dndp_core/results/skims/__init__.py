"""Time, cost and distance between all zones, for a demand model."""
