"""Measures `incl`, beside Spot."""
