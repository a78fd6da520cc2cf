"""Weibull analysis of life data."""
