"""Experiments: they join the simulator to the diagnosers, and configure, track and report."""
