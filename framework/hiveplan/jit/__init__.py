"""Compiling array code with numba."""
