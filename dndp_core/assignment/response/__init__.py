"""Demand that responds: induced and suppressed trips, mode shift, and ridership.

`growth` has the constant-elasticity curve, and `curves` pivots it and the logit model on today.
`equilibrium` moves the trips towards those curves between the solver's passes, in the steps that
`acceleration` chooses. `surplus` holds what travellers gain besides time.
"""
