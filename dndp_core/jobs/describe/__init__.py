"""Inputs as the engine reads them, for the panel, which must not read them a second way."""
