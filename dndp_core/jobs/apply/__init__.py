"""`apply`: a plan, written into a copy of its AequilibraE project."""
