"""Turn bans and penalties: reading them, and expanding the junctions that have them."""
