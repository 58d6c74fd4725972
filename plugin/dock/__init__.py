"""The dock: one tab for each step of the work."""
