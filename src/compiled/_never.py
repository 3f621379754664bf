"""Infinity for 64-bit times and counts. Importing it does not load Numba."""

# Far above any valid time or budget, and small enough that a sum of several does not overflow.
NEVER = 2**60
