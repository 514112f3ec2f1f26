"""Compares `incl` with Spot on inputs and options drawn from a seed."""
