"""Simulated data: rows of readings, with or without their labels."""
