"""Solving plans: their equilibria, the cache, restarts, threads, the cluster and the journal."""
