"""Shortest paths by a customizable contraction hierarchy (Dibbelt, Strasser and Wagner).

`hierarchy` ranks the nodes once, from the network's shape alone. `shortcuts` prices the
hierarchy for one set of link costs. Every shortest path then climbs in rank and descends again,
so `sweeps` finds the trees of many origins at once, in one fixed order and without a heap, as in
PHAST (Delling, Goldberg, Nowatzyk and Werneck). `vectors` has the vector operations for that.
"""
