"""Rows at which the power was held down, and which say nothing of what the plant can do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from fdd.columns import Array, Mask
from fdd.monitor.levels import Blocks, Scale
from fdd.monitor.part_load import Signs, at_part_load
from fdd.monitor.response import MIN_ROWS, Regressors, Response
from fdd.stats.spread import robust_spread

_HALF_WIDTHS = (0.001, 0.003, 0.006, 0.012)  # Of a limit's band, as shares of the power.
# A limit's band holds this many times the rows of the next, and this share of all.
_PILE = 1.4, 0.02
# The same for a ceiling that held only for a while. It is sought in parts of so many blocks.
_PASSING_PILE, _PART_BLOCKS = (3.0, 0.1), 30
_SOFT, _AMID_ROWS = 0.02, 7  # A row this near a limit is at it, if most of so many around it are.
_PILE_ROWS = 200  # Fewer can pile up by chance.
_FLAT, _FLAT_ROWS = 0.3, 6  # Held power moves under this share of what the conditions ask.
_DIP, _DIP_DEVIATIONS = 0.05, 5
# A dip lies below this quantile of so many blocks, or days at most, both before and after it.
_ENVELOPE, _ENVELOPE_BLOCKS = 0.75, 4
# Power that scatters by this share at equal conditions is set by something else, unless half of
# the scatter goes with the rows that are twice as far below the rest, and those are the fewer.
_DISPATCHED = 0.06


@dataclass(frozen=True)
class Restrictions:
    """`limit` is the power's ceiling. A power that `is_dispatched` follows a demand or the like."""

    at_limit: Mask
    derated: Mask
    limit: float | None = None
    is_dispatched: bool = False

    def may_be_held(self, power: Array) -> Mask:
        """Return the held rows, and those that lack a power and have held ones on either side."""
        held = self.at_limit | self.derated
        near = pd.Series(held)[~np.isnan(power)].rolling(_AMID_ROWS, 1, center=True).max()
        near = near.reindex(range(len(power)))
        return held | np.isnan(power) & np.asarray((near.ffill() > 0) | (near.bfill() > 0))


def find_restrictions(
    power: Array, regressors: Regressors, blocks: Blocks, signs: Signs
) -> Restrictions:
    """Return the rows at a ceiling, and those held flat, briefly low, or at part load."""
    none = np.zeros(len(power), bool)
    sign = np.sign(np.nanmedian(power)) or 1.0
    output, known = sign * power, regressors.known & ~np.isnan(power)
    if known.sum() < MIN_ROWS:
        return Restrictions(none, none)
    scale = Scale.of(output, has_true_zero=True)
    values, size = scale.forward(output), scale.typical

    def fit_without(rows: Mask) -> tuple[Response, Array]:
        """The response of the other rows, and the power that it asks of each."""
        fit = regressors.fit(values, ~rows if np.sum(known & ~rows) >= MIN_ROWS else known)
        return fit, np.where(known, regressors.terms @ fit.coefficients, np.nan)

    def is_ceiling(pile: Mask, asked: Array) -> bool:
        rows = np.flatnonzero(pile & known)
        if not len(rows) or np.sum(known & ~pile) < MIN_ROWS:
            return False
        moved, wanted = (regressors.quick(each[rows], rows).std() for each in (values, asked))
        return bool(moved < wanted / 2)

    at_limit = _pile(output, *_PILE)
    fit, asked = fit_without(at_limit)
    if at_limit.any() and not is_ceiling(at_limit, asked):
        at_limit = none
        fit, asked = fit_without(none)
    limit = float(np.median(power[at_limit])) if at_limit.any() else None
    if limit is not None:
        # A ceiling is soft. Rows just below it would pass for a plant that can do no more.
        is_amid = uniform_filter1d(at_limit.astype(float), _AMID_ROWS) >= 0.5
        at_limit = at_limit | (is_amid & (output > (1 - _SOFT) * abs(limit)))
    if fit.noise > _DISPATCHED * size:
        low = _depths(values - asked, blocks) > 2 * _DISPATCHED * size
        fit, asked = fit_without(at_limit | low)
        low = _depths(values - asked, blocks) > 2 * _DISPATCHED * size
        fit, asked = fit_without(at_limit | low)
        if fit.noise > _DISPATCHED * size / 2 or low[known].mean() > 0.5:
            return Restrictions(at_limit, none, limit, is_dispatched=True)

    capped, parts = none.copy(), blocks.of_row // _PART_BLOCKS
    for part in np.flatnonzero(np.bincount(parts) >= _PILE_ROWS):
        pile = _pile(np.where(parts == part, output, np.nan), *_PASSING_PILE)
        if not (pile & at_limit).any() and is_ceiling(pile, asked):
            capped |= pile
    # Held rows bend the response, so it is learnt again without those that were found.
    derated = capped
    for is_last in (False, True):
        residuals = values - asked
        is_dip = _depths(residuals, blocks) > max(_DIP * size, _DIP_DEVIATIONS * fit.noise)
        is_flat = _flat(np.where(at_limit, np.nan, values), asked, fit.noise, size)
        derated = (capped | is_dip | is_flat) & ~at_limit
        derated |= at_part_load(residuals / size, at_limit, derated, regressors, blocks, signs)
        if is_last or not derated.any():
            break
        fit, asked = fit_without(at_limit | derated)
    return Restrictions(at_limit, derated & ~at_limit, limit)


def _depths(residuals: Array, blocks: Blocks) -> Array:
    """How far each row lies below the better rows on both sides of it. A step leaves no depth.

    Rows at a limit count among the better ones, since the plant could do at least that.
    """
    known = pd.Series(residuals).dropna()
    rows = len(known) / len(np.unique(blocks.of_row)) * min(pd.Timedelta(days=1) / blocks.width, 1)
    window = _ENVELOPE_BLOCKS * max(round(rows), 1) + 1
    before, after = (
        known[::way].rolling(window, min_periods=1).quantile(_ENVELOPE, "lower")[::way]
        for way in (1, -1)
    )
    return np.asarray((np.minimum(before, after) - known).reindex(range(len(residuals))))


def _flat(values: Array, response: Array, noise: float, size: float) -> Mask:
    """The rows in which the power stands still, although the conditions ask it to move."""
    rows = np.flatnonzero(~np.isnan(values + response))
    measured, asked = pd.Series(values[rows]), pd.Series(response[rows])
    moved, wanted = measured.rolling(_FLAT_ROWS).std(), asked.rolling(_FLAT_ROWS).std()
    ends_flat = (moved < _FLAT * wanted) & (wanted > 2 * noise)
    is_flat = ends_flat[::-1].rolling(_FLAT_ROWS, min_periods=1).max()[::-1] > 0
    found = np.zeros(len(values), bool)
    found[rows] = is_flat
    if is_flat.any() and not is_flat.all():
        # Where the conditions hardly move, a derate shows only in that the power stays as it was.
        held = measured.where(is_flat)
        band = 3 * max(moved[ends_flat].median(), 1e-4 * size)
        for direction in (slice(None), slice(None, None, -1)):
            stays = (measured - held[direction].ffill()[direction]).abs() <= band
            left = (~stays)[direction].cumsum()
            found[rows] |= (left == left.where(is_flat).ffill())[direction].to_numpy()
    return found


def _pile(output: Array, least_contrast: float, least_share: float) -> Mask:
    """The rows of the narrow band near the top in which far more lie than just below it."""
    ordered = np.sort(output[~np.isnan(output)])
    best, rows = least_contrast, np.zeros(len(output), bool)
    if not len(ordered):
        return rows
    centres = np.quantile(ordered, 0.99) * np.linspace(0.97, 1.005, 71)
    for share in _HALF_WIDTHS:
        edges = np.searchsorted(ordered, centres[:, None] * (1 + share * np.array([-3, -1, 1])))
        under, within = np.diff(edges).T
        peak = int(within.argmax())
        contrast = within[peak] / (under[peak] + 0.001 * len(ordered))
        if within[peak] > least_share * len(ordered) and contrast > best:
            band = ordered[edges[peak, 1] : edges[peak, 2]]
            spread = robust_spread((band - np.median(band))[:, None])[0]
            best, rows = contrast, output >= np.median(band) - max(3 * spread, 1e-3 * band[0])
    return rows
