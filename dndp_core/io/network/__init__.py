"""Networks and timetables in AequilibraE's databases."""
