"""The routes in use: finding shorter ones, and balancing flow among them.

This is path-based gradient projection (Jayakrishnan, Tsai, Prashker and Rajadhyaksha), with flow
shifted on paired alternative segments as in Bar-Gera's TAPAS.
"""
