"""Running jobs in other processes, and keeping their results. Nothing here knows what they do."""
