"""Equations, parameters and networks. Nothing here knows a solver."""
