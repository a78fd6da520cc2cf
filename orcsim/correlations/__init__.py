"""Published correlations: arrays in, arrays out, no property calls."""
