"""The papers' methods, for comparison, with their MILP and Benders parts."""
