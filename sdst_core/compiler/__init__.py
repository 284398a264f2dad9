"""Compiling functions with numba, caching them, and calling them through pointers."""
