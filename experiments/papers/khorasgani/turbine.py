"""The drive train, converter and controller of Odgaard's benchmark at a constant rotor torque."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import cont2discrete

from orcsim.arrays import Array
from orcsim.compiler import compiled

# Khorasgani et al.'s Table 3, in SI units. The benchmark's script gives B_R and the efficiencies.
J_R, J_G, K_DT, B_DT, B_R, B_G, N_G = 55e6, 390.0, 2.7e9, 775.49, 7.11, 45.6, 95.0
ETA_DT, ETA_G, ALPHA = 0.97, 0.98, 50.0
K_OPT, P_REF, OMEGA_NOMINAL, HYSTERESIS = 1.2171, 4.8e6, 162.0, 15.0
STEP, LENGTH = 0.01, 4400.0
# The paper gives no rotor torque. Ours holds this generator speed [rad/s], in the first mode.
OMEGA_G = 140.0
NOISE_VARIANCE = {"omega_r1": 0.0251, "omega_r2": 0.0251, "omega_g1": 0.05, "omega_g2": 0.05}
NOISE_VARIANCE |= {"tau_g": 90.0, "P_g": 1000.0}


class Episode(NamedTuple):
    """A fault's size (rad/s, a gain, or N m), and when it starts and ends [s]."""

    size: float
    start: float
    end: float


FAULTS = (
    "rotor_sensor_bias",
    "generator_sensor_1_gain",
    "generator_sensor_2_gain",
    "torque_offset",
)
_NO_FAULT = (0.0, 1.0, 1.0, 0.0)
SCENARIOS = {
    "train": [(1.4, 1500, 1600), (0.9, 1000, 1100), (1.1, 1200, 1300), (100, 3800, 3900)],
    "test": [(0.9, 1500, 1800), (1.1, 700, 1000), (0.8, 1100, 1400), (200, 3700, 4000)],
    # The test's gain errors, with the signs that they have in training.
    "mirrored": [(0.9, 1500, 1800), (0.9, 700, 1000), (1.2, 1100, 1400), (200, 3700, 4000)],
}


def dynamics() -> tuple[Array, Array]:
    """Return A and B for the state (ω_r, ω_g, θ, τ_g) and the inputs (rotor torque, τ_gr)."""
    coupling = ETA_DT / N_G
    A = [
        np.array([-(B_DT + B_R), B_DT / N_G, -K_DT, 0]) / J_R,
        np.array([coupling * B_DT, -(coupling * B_DT / N_G + B_G), coupling * K_DT, -1]) / J_G,
        np.array([1, -1 / N_G, 0, 0]),
        np.array([0, 0, 0, -ALPHA]),
    ]
    return np.array(A), np.array([[1 / J_R, 0], [0, 0], [0, 0], [0, ALPHA]])


def steady_state(omega_g: float = OMEGA_G) -> tuple[Array, float]:
    """Return the state at this speed in the first mode, and the rotor torque that holds it."""
    tau_g = K_OPT * omega_g**2
    twist = (tau_g + B_G * omega_g) * N_G / (ETA_DT * K_DT)
    return np.array([omega_g / N_G, omega_g, twist, tau_g]), K_DT * twist + B_R * omega_g / N_G


@compiled
def _run(A: Array, B: Array, start: Array, torque: float, faults: Array, noise: Array) -> Array:
    """Return the six readings and the reference. The controller averages its two speeds.

    The loops are written out, since numba takes seconds to compile expressions on arrays.
    """
    out, rated = np.empty((len(noise), 7)), False
    x, x_next = start.copy(), start.copy()
    for k in range(len(noise)):
        bias, gain_1, gain_2, offset = faults[k]
        out[k, 0], out[k, 1], out[k, 2], out[k, 3] = x[0] + bias, x[0], gain_1 * x[1], gain_2 * x[1]
        out[k, 4], out[k, 5] = x[3], ETA_G * x[1] * x[3]
        for sensor in range(6):
            out[k, sensor] += noise[k, sensor]
        speed = (out[k, 2] + out[k, 3]) / 2
        if speed > OMEGA_NOMINAL or out[k, 5] > P_REF:
            rated = True
        elif speed < OMEGA_NOMINAL - HYSTERESIS:
            rated = False
        out[k, 6] = P_REF / (ETA_G * speed) if rated else K_OPT * speed**2
        for i in range(len(x)):
            free = 0.0
            for j in range(len(x)):
                free += A[i, j] * x[j]
            x_next[i] = free + B[i, 0] * torque + B[i, 1] * (out[k, 6] + offset)
        x, x_next = x_next, x
    return out


def simulate(
    scenario: str, rng: np.random.Generator, omega_g: float = OMEGA_G, noise_is: str = "variance"
) -> pd.DataFrame:
    """Return a run: six sensors, the controller's reference ``tau_gr``, and the labels.

    `noise_is` says whether the benchmark's noise figures are a "variance" or a "deviation".
    """
    samples = round(LENGTH / STEP)
    faults, label = np.tile(_NO_FAULT, (samples, 1)), np.full(samples, "healthy", dtype=object)
    for number, episode in enumerate(map(Episode._make, SCENARIOS[scenario])):
        during = slice(round(episode.start / STEP), round(episode.end / STEP))
        faults[during, number], label[during] = episode.size, FAULTS[number]
    # The shaft rings at 28 rad/s with almost no damping, so the steps must be exact.
    A, B, *_ = cont2discrete((*dynamics(), np.eye(4), np.zeros((4, 2))), STEP)
    figures = np.array(list(NOISE_VARIANCE.values()))
    noise = rng.normal(0, np.sqrt(figures) if noise_is == "variance" else figures, (samples, 6))
    readings = _run(A, B, *steady_state(omega_g), faults, noise)
    return pd.DataFrame(readings, columns=[*NOISE_VARIANCE, "tau_gr"]).assign(label=label)
