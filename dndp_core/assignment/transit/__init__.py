"""Bus passengers' choice of routes."""
