"""Choosing a plan: evaluator, search, bounds and appraisal."""
