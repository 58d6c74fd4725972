"""Installs the engine into an environment of its own, under the QGIS profile."""
