"""Numba kernels that execute a model, and the Python that drives them."""
