"""The strategy for solving many rows: cheap attempts first, safeguarded ones for the rest."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from orcsim.arrays import Array, Index, Mask
from orcsim.correlations.validity import Validity
from orcsim.fluids import Properties, exact_fluid
from orcsim.plant.specification import Plant
from orcsim.quantities import QUANTITIES
from orcsim.solver.cycle import TOLERANCE, Cycle, Start
from orcsim.solver.loop import Evaluation, Inputs
from orcsim.solver.newton import Broyden, Residual, error_of, inverse_jacobians, newton
from orcsim.solver.operating_range import SPANS, spanning_rows, unchanged
from orcsim.solver.status import CODES, FAILED, OPERATING
from orcsim.solver.warm_start import ANCHORS, WarmStart, choose_anchors
from orcsim.units import ZERO_CELSIUS

# Small enough that a chunk's temporaries stay in the processor's cache.
CHUNK = 4096
_CORRECTIONS = 12
# A group of rows this large repays a fit of its own, which is closer than the plant's kept one.
_LARGE_GROUP = 2 * CHUNK
_SMALL_GROUP = 2 * ANCHORS
_KEPT_FITS = 256  # Of some 10 kB each.
# A fit holds in one regime, such as a flooded receiver. What it leaves gets a fit of its own.
_WARM_ROUNDS = 6
_STALLED = 0.95  # A round that leaves this share of its rows unsolved is the last.
_ANCHOR_ITERATIONS, _ITERATIONS = 15, 40  # A fit can spare the anchors that are slow to settle.
_LEAST_ANCHORS = 30  # Fewer solved rows cannot support a fit.
# Small groups are held to this, since callers take differences between their rows.
_ROOT_TOLERANCE = TOLERANCE / 100
_ANCHOR_TOLERANCE = TOLERANCE / 10
_WORTH_SORTING = 0.5  # Taking finished rows out pays at once only if no more than this share go on.
_STARTS = (
    Start(0.75, 0.15, 0.05),
    Start(0.4, 0.2, 1.5),
    Start(0.95, 0.05, 0.0),
    Start(0.9, 0.6, 0.5),
    Start(0.6, 0.3, 0.0),
    Start(0.1, 0.02, 3.0),
)
_SOURCES = {"evaporator": "hf", "split": "sf"}
_UNSOLVED, _NEEDS_MAX_PRESSURE = CODES["no_convergence"], len(CODES)
_PRECEDENCE = ["needs_max_pressure", *FAILED, *list(OPERATING)[1:]]


def _chunks(rows: Index) -> Iterator[Index]:
    return (rows[start : start + CHUNK] for start in range(0, len(rows), CHUNK))


def _as_slice(rows: Index) -> Index | slice:
    """Sorted rows as a slice where they have no gaps, which NumPy copies far faster."""
    return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows


def _take(inputs: Inputs, rows: Index | Mask | slice) -> Inputs:
    return {name: values[rows] for name, values in inputs.items()}


class Batch:
    """Rows to solve, and their results: `values` has a row for each of `columns`."""

    def __init__(
        self, plant: Plant, properties: Properties, inputs: Inputs, *, keep_evaluation: bool = False
    ) -> None:
        self._properties, self._inputs = properties, inputs
        self._cycle = Cycle(plant, properties, inputs)
        self._size = len(inputs["T_hf_su"])
        self._exceeded: Counter[tuple[str, Validity]] = Counter()
        self._below_dew_point: Counter[str] = Counter()
        self._keep_evaluation = keep_evaluation
        self.evaluation = Evaluation()
        self.status = np.full(self._size, _UNSOLVED, dtype=np.int8)
        self.columns: list[str] = []
        self.values = np.empty((0, 0))

    def solve(self, *, learn: bool = False) -> "Batch":
        """Solve every row. With `learn`, start from guesses that are kept for the plant."""
        # Trial points may leave a fluid's range; their NaNs are expected, and are dealt with.
        with np.errstate(all="ignore"):
            for name, ruled_out in reversed(self._cycle.impossible(self._inputs).items()):
                self.status[ruled_out] = CODES[name]
            tolerance = np.full(self._size, _ROOT_TOLERANCE)
            for rows in self._groups(_SMALL_GROUP):
                tolerance[rows] = TOLERANCE
                if len(rows) >= _LARGE_GROUP or not learn:
                    self._solve_by_own_fits(rows, tolerance)
            if learn:
                self._solve_by_kept_fit(tolerance)
                for rows in self._groups(_SMALL_GROUP):
                    self._solve_by_own_fits(rows, tolerance)
            self._solve_cold(self._cycle, np.flatnonzero(self.status == _UNSOLVED))
            limited = np.flatnonzero(self.status == _NEEDS_MAX_PRESSURE)
            if len(limited):
                self.status[limited] = _UNSOLVED
                held = Cycle(
                    self._cycle.plant, self._properties, self._inputs, at_max_pressure=True
                )
                self._solve_cold(held, limited)
            if not self.columns:
                nothing = _take(self._inputs, slice(0))
                bounds = self._cycle.bounds(nothing)
                self._allocate(self._cycle.evaluate(bounds[0], nothing, bounds))
        failed = np.flatnonzero(self.status >= len(OPERATING))
        for column, values in zip(self.columns, self.values, strict=True):
            if column in self._inputs:
                values[:] = self._inputs[column]
            else:
                values[failed] = np.nan
        return self

    def notices(self) -> list[str]:
        """One line for each model that was estimated or used outside its range."""
        plant = self._cycle.plant
        lines = [
            f"In the {part}, {validity}, on {count} of {self._size} rows."
            for (part, validity), count in self._exceeded.items()
            if count
        ]
        lines += [
            f"In the {part}, the flue gas cools below its dew point of "
            f"{self._cycle.loop.liquids[_SOURCES[part]].dew_point - ZERO_CELSIUS:.1f} °C, on "
            f"{count} of {self._size} rows. Its water would condense and corrode, and that heat "
            "is not counted."
            for part, count in self._below_dew_point.items()
            if count
        ]
        has_plates = any(part.needs_transport for part in plant.exchangers.values())
        if has_plates and exact_fluid(plant.fluid).surface_tension_is_estimated:
            lines.append(
                f"CoolProp has no surface tension for {plant.fluid}: it is estimated by the "
                "corresponding-states formula of Miqueu et al. (2000)."
            )
        return lines

    def _allocate(self, evaluation: Evaluation) -> None:
        known = evaluation.outputs.keys() | self._inputs.keys()
        self.columns = [name for name in QUANTITIES if name in known]
        self.values = np.empty((len(self.columns), self._size))

    def _groups(self, least: int) -> Iterator[Index]:
        """Sets of `least` unsolved rows or more with the same faults, so one smooth solution."""
        if np.count_nonzero(self.status == _UNSOLVED) < least:
            return
        # A bit for each change to the plant, which is set in the rows that have it.
        pattern = np.zeros(self._size, dtype=np.int64)
        for name, values in self._inputs.items():
            if name not in QUANTITIES:
                pattern = (pattern << 1) | (values != unchanged(name))
        pattern[self.status != _UNSOLVED] = -1
        kinds, counts = np.unique(pattern, return_counts=True)
        for kind in kinds[(counts >= least) & (kinds >= 0)]:
            yield np.flatnonzero(pattern == kind)

    def _solve_by_own_fits(self, rows: Index, tolerance: Array) -> None:
        """Solve what can be, from guesses that are fitted to a few of these rows."""
        for _ in range(_WARM_ROUNDS):
            anchors = rows[choose_anchors(_take(self._inputs, _as_slice(rows)))]
            guess = _fit_warm_start(self._cycle, _take(self._inputs, anchors))
            if guess is None:
                return
            for chunk in _chunks(rows):
                self._correct(guess, chunk, tolerance)
            before, rows = len(rows), rows[self.status[rows] == _UNSOLVED]
            if len(rows) < _SMALL_GROUP or len(rows) > _STALLED * before:
                return

    def _solve_by_kept_fit(self, tolerance: Array) -> None:
        """Solve what can be, from guesses that are fitted once for the plant, and cached."""
        rows = np.flatnonzero(self.status == _UNSOLVED)
        if not len(rows):
            return
        given = sorted(SPANS.keys() & self._inputs.keys())
        changes = tuple(n for n in given if (self._inputs[n][rows] != unchanged(n)).any())
        guess = _kept_warm_start(self._cycle.plant, changes, self._cycle.misread_sensors)
        if guess is None:
            return
        for chunk in _chunks(rows):
            self._correct(guess, chunk, tolerance)
        # A row far outside the envelope has a poor guess, so a failure from it is solved again.
        failures = [CODES[name] for name in FAILED if name != "receiver_dry"]
        self.status[rows[np.isin(self.status[rows], failures)]] = _UNSOLVED

    def _correct(self, guess: WarmStart, rows: Index, tolerance: Array) -> None:
        """Store the rows that Broyden's method brings from `guess` to their `tolerance`."""
        inputs = _take(self._inputs, _as_slice(rows))
        lower, upper = self._cycle.bounds(inputs)
        x, inverses = guess(inputs)
        search = Broyden(np.clip(x, lower, upper), inverses)
        for attempt in range(1, _CORRECTIONS + 1):
            evaluation = self._cycle.evaluate(search.x, inputs, (lower, upper))
            error = error_of(evaluation.residuals)
            solved = error <= tolerance[rows]
            going = ~solved & np.isfinite(error) & (attempt < _CORRECTIONS)
            if attempt > 1 or going.mean() <= _WORTH_SORTING:
                if solved.any():
                    self._store(rows, evaluation, solved)
                if not going.any():
                    return
            else:
                going[:] = True
            residuals = evaluation.residuals
            if not going.all():
                rows, inputs, residuals = rows[going], _take(inputs, going), residuals[:, going]
                lower, upper = lower[:, going], upper[:, going]
                search.keep(going)
            search.step(residuals, lower, upper)

    def _solve_cold(self, cycle: Cycle, rows: Index) -> None:
        for start in _STARTS:
            for chunk in _chunks(rows):
                inputs = _take(self._inputs, chunk)
                root = _find_root(cycle, inputs, start, _ROOT_TOLERANCE, _ITERATIONS)
                evaluation = cycle.evaluate(root, inputs, cycle.bounds(inputs))
                self._store(chunk, evaluation, error_of(evaluation.residuals) <= TOLERANCE)
            rows = rows[self.status[rows] == _UNSOLVED]

    def _store(self, rows: Index, evaluation: Evaluation, solved: Mask) -> None:
        """Write every row's outputs; a row counts only once its status says that it is solved."""
        if not self.columns:
            self._allocate(evaluation)
        where = _as_slice(rows)
        for column, values in zip(self.columns, self.values, strict=True):
            if column in evaluation.outputs:
                values[where] = evaluation.outputs[column]
        codes = np.where(solved, _codes(evaluation), _UNSOLVED)
        self.status[where] = codes
        self._count_exceeded(evaluation, codes < len(OPERATING))
        if self._keep_evaluation:
            self.evaluation = evaluation

    def _count_exceeded(self, evaluation: Evaluation, operating: Mask) -> None:
        fluid = self._cycle.fluid
        model = f"{fluid.name}'s equation of state"
        fitted = Validity(model, "temperature [K]", fluid.range.T_min, fluid.range.T_fitted)
        exceeded = {("evaporator", fitted): fitted.exceeded_by(evaluation.outputs["T_ev_ex"])}
        for part, rating in evaluation.ratings.items():
            for validity, values in rating.usage:
                key = (part, validity)
                exceeded[key] = validity.exceeded_by(values) | exceeded.get(key, False)
        for part in filter(evaluation.zones.get, _SOURCES):
            dew_point = self._cycle.loop.liquids[_SOURCES[part]].dew_point
            wet = evaluation.zones[part].T_stream_ex < dew_point
            self._below_dew_point[part] += int(np.count_nonzero(wet & operating))
        for key, rows in exceeded.items():
            self._exceeded[key] += int(np.count_nonzero(rows & operating))


@lru_cache(maxsize=_KEPT_FITS)
def _kept_warm_start(
    plant: Plant, changes: tuple[str, ...], misread_sensors: tuple[str, ...]
) -> WarmStart | None:
    """Guesses over the plant's envelope. No caller's row enters them, so none affects another."""
    return _fit_warm_start(Cycle(plant, "table", misread_sensors), spanning_rows(plant, changes))


def _fit_warm_start(cycle: Cycle, anchors: Inputs) -> WarmStart | None:
    """Guesses through the anchors of the commonest status; None if too few are solved."""
    bounds = cycle.bounds(anchors)
    root = _find_root(cycle, anchors, _STARTS[0], _ANCHOR_TOLERANCE, _ANCHOR_ITERATIONS)
    evaluation = cycle.evaluate(root, anchors, bounds)
    residual, everyone = _residual(cycle, anchors, bounds), np.arange(root.shape[1])
    inverses = inverse_jacobians(residual, root, everyone, evaluation.residuals, bounds[1])
    regular = error_of(evaluation.residuals) <= TOLERANCE
    regular &= np.isfinite(inverses).all(axis=(1, 2))
    codes = _codes(evaluation)
    regular &= codes == np.bincount(codes[regular], minlength=1).argmax()
    if regular.sum() < _LEAST_ANCHORS:
        return None
    return WarmStart(_take(anchors, regular), root[:, regular], inverses[regular])


def _codes(evaluation: Evaluation) -> Index:
    names = [name for name in _PRECEDENCE if name in evaluation.statuses]
    codes = [CODES.get(name, _NEEDS_MAX_PRESSURE) for name in names]
    return np.select([evaluation.statuses[name] for name in names], codes, CODES["ok"])


def _residual(cycle: Cycle, inputs: Inputs, bounds: tuple[Array, Array]) -> Residual:
    def residual(x: Array, rows: Index) -> Array:
        limits = (bounds[0][:, rows], bounds[1][:, rows])
        return cycle.evaluate(x, _take(inputs, rows), limits).residuals

    return residual


def _find_root(
    cycle: Cycle, inputs: Inputs, start: Start, tolerance: float, iterations: int
) -> Array:
    bounds = cycle.bounds(inputs)
    guess = cycle.first_guess(inputs, start)
    return newton(_residual(cycle, inputs, bounds), guess, *bounds, tolerance, iterations)
