"""Bus-lane studies: screening, corridors, and what the lanes do."""
