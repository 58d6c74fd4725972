"""The tabs that describe the city and its values."""
