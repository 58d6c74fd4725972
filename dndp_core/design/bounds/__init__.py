"""Lower bounds on the time of plans, and the proof that builds on them."""
