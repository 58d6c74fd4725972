"""The study file that is being edited."""
