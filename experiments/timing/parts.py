"""The parts of the speed benchmark, by name. Each is a module beside this one."""

# The key of each part's table in JSON.
JSON_KEYS = {"simulator": "timings", "sampler": "samplers"}
JSON_KEYS |= {name: name for name in ("logs", "monitor", "tracker", "sweeps", "trees")}
# The others run only if they are asked for.
QUICK = ("simulator", "sampler", "logs")
