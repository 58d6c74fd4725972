"""Making and keeping candidate projects."""
