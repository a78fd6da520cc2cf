# Processes on this machine. Results do not depend on their number.
kind: local
workers: null  # one for each core
