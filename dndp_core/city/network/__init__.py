"""From a network file's fields to link records."""
