"""Choosing one equilibrium where there are many.

Link times are unique at equilibrium, but not who takes which of two equally cheap routes, and not
the queues of full links. `split` spreads every class in proportion over its tied routes, `queues`
finds the least queues that hold those flows, and `resolution` does both for a solved equilibrium.
"""
