"""The files that a run writes, and the map layers made from them."""
