"""The parts of the twin: a calibrated plant model, its noise, and the fit of faults to a row."""
