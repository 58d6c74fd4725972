"""A result in plain words and terminal tables."""
