"""Tables and layers of candidate projects."""
