# Processes on this machine. No key here changes a result.
kind: local
workers: null  # one for each core
timeout: 3600  # seconds for one diagnoser on one split, or null
chunk_rows: 1000000  # in each part of a partitioned data set
