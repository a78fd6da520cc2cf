"""The hardware: what a plant file says of each part, and how the part behaves."""
