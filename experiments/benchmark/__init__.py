"""Comparing diagnosers on the same rows."""
