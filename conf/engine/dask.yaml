# Dask distributed, from the cluster extra.
defaults: [local, _self_]
kind: dask
address: null  # a scheduler, as in tcp://head:8786; without one, a cluster starts on 127.0.0.1
connect_timeout: 30  # seconds
