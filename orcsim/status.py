"""What the ``status`` of an operating point can be."""

# The plant runs, and every output is a number.
OPERATING = {
    "ok": "Every set point is met",
    "max_pressure": "The evaporating pressure is held at its limit, and the superheat has risen",
    "min_pinch": "An exchanger has area to spare at a pinch of 1 mK",
}

# There is no operating point, and every output is NaN.
FAILED = {
    "missing_condition": "A condition is NaN or infinite",
    "no_flow": "A source or sink flow is not positive",
    "source_too_cold": "The source is not warmer than the sink by the superheat and subcooling",
    "source_not_liquid": "The source would freeze or boil, or leave its fluid's range",
    "sink_not_liquid": "The sink would freeze or boil, or leave its fluid's range",
    "no_pressure_lift": "The exchangers cannot hold a pressure ratio of 1.02 over the expander",
    "pump_boils": "The pump's losses boil the liquid",
    "outside_fluid_range": "The working fluid would leave the range of its properties",
    "no_convergence": "The solver found no operating point, and no reason",
}

STATUSES = OPERATING | FAILED
CODES = {name: code for code, name in enumerate(STATUSES)}
