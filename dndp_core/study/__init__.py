"""From a study file to a problem, and from a solved problem to results."""
