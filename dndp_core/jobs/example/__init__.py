"""Ready studies of real cities."""
