"""From a command line to validated settings, by way of Hydra."""
