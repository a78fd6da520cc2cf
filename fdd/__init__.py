"""Fault detection and diagnosis on tables of readings. Nothing here knows thermodynamics."""

from fdd.errors import Declined, InputError

__all__ = ["Declined", "InputError"]
