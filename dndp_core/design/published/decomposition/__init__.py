"""For methods that alternate between an assignment and a master problem over the plans."""
