"""Trip matrices."""
