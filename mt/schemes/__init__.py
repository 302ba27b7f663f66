"""Estimates and bounds of the effective conductivity, one to a file."""
