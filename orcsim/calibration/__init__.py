"""Fitting a plant, or an expander alone, to measured points."""
