"""Experiments: they join the simulator to the diagnosers, and configure, track and report."""

# What is public here is the command, its flags and the configuration's keys.
__all__: list[str] = []
