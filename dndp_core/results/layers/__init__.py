"""The layers and tables of a GeoPackage."""
