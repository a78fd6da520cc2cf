"""Surface tension for the fluids that CoolProp has none for."""

from scipy.constants import Avogadro, Boltzmann

from orcsim.arrays import Array


def surface_tension_miqueu(
    T: Array, T_critical: float, molar_density_critical: float, acentric_factor: float
) -> Array:
    """Surface tension [N/m] of a non-polar fluid by corresponding states (Miqueu et al. 2000).

    Temperatures are in K, and the critical density in mol/m³.
    """
    t = 1 - T / T_critical
    scale = Boltzmann * T_critical * (Avogadro * molar_density_critical) ** (2 / 3)
    return scale * (4.35 + 4.14 * acentric_factor) * t**1.26 * (1 + 0.19 * t**0.5 - 0.25 * t)
