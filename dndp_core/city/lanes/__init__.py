"""Bus-lane studies: what they need, their aims, screening and corridors."""
