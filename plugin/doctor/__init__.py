"""A report of QGIS and the engine, for a user to send with a question."""
