"""The `dndp` command."""
