"""The study file alone: its keys, reading it, and laying settings over it."""
