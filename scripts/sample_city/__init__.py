"""Seeded generator of the synthetic city in sample_project/."""
