"""The steps and ramps that best explain the days so far, chosen by their posterior odds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, softmax

from fdd.columns import Array, Mask
from fdd.health.bank import MEMORY_DAYS, RAMP_SPACING, Bank, shapes

_SMALLEST, _LARGEST = 0.01, 1.0  # Between these sizes, each decade is thought equally likely.
_TAIL = 0.2  # Of a cause's largest size: the standard deviation by which it may be passed.
_SIZE_SD = 3  # Keeps the fit finite where two events cannot be told apart.
_OWN_ERROR = 0.25  # Of a signature's tolerance: the part that differs between one cause's events.
# A signature is as wrong as these shares of its tolerance, with these chances. If none could be
# nearly right, a fault that moves a single reading would always lose to that reading's sensor.
_ERROR_SCALES, _ERROR_CHANCES = np.array([0.05, 0.3, 1]), np.array([0.2, 0.2, 0.6])
_SEQUELS_A_YEAR = 1  # Cleanings or changes of rate, of a cause that is already at work.
_WORTH_CLEANING = 0.04  # The size from which sequels are that likely.
_FAULT_ODDS = -1  # The log odds at which a fault is accepted: to miss one costs more than to look.
_HOPELESS = -3  # Log odds of the best single onset, below which all of them together fall short.
_HYSTERESIS, _SWITCH = 2, 0.5  # In log odds: to drop an event, and to exchange it for another.
_YOUNG_DAYS, _REVIEW_DAYS = 7, 7  # An event is reviewed daily at first, and then this often.
_MOST_NEW = 3  # Events a day.


@dataclass(frozen=True)
class Event:
    slot: int
    cause: int
    size: float
    found: float  # The day on which it was first accepted.


class Fit(NamedTuple):
    """The joint posterior of events, in latent variables of which the first are their sizes."""

    slots: list[int]  # Of each event.
    mean: Array
    covariance: Array
    overlap: Array  # X'X between the bank's columns and the latent variables.
    coefficients: Array  # Of those slots' columns, shaped (events, causes).
    directions: dict[int, Array]  # Each cause's signature, with the error that was learnt.


class Search:
    """Adds, moves, renames and drops events, as each day enters the bank.

    `tolerance` is shaped (causes, sensors): the error of each signature, as sizes of the sensors'
    own columns, which come last. `rates` is each cause's events a year, of each shape, and
    `largest` the greatest size that is plausible. The first `faults` causes can only begin by
    growing.
    """

    def __init__(
        self, bank: Bank, tolerance: Array, rates: Array, largest: Array, faults: int
    ) -> None:
        self.bank, self._tolerance, self._rates, self._faults = bank, tolerance, rates, faults
        self._largest = largest
        self.events: list[Event] = []
        self._today = self._reviewed = -np.inf
        self.fit = self._fitted([])
        self.probabilities: dict[int, Array] = {}  # For each cause at work, of every name.

    def update(self, day: float) -> None:
        self._today = day
        self._adopt(self.events)
        changed = self._review(day, _YOUNG_DAYS)
        for _ in range(_MOST_NEW):
            odds, event = self._best(self.events, self.fit, day)
            if event is None or odds < self._least_odds(event, self.events):
                break
            self._adopt([*self.events, event])
            self._review(day, MEMORY_DAYS)
            changed = True
        # Only now, or an old event would be bent to explain part of today's.
        if is_due := day - self._reviewed >= _REVIEW_DAYS:
            self._review(day, MEMORY_DAYS)
            self._reviewed = day
        if is_due or changed or any(day - e.found <= _YOUNG_DAYS for e in self.events):
            self._name(day)

    def _least_odds(self, event: Event, others: list[Event]) -> float:
        """Return the log odds that an event needs: even, unless it is the plant's only one."""
        is_alone = all(other.cause >= self._faults for other in others)
        return _FAULT_ODDS if event.cause < self._faults and is_alone else 0

    def _adopt(self, events: list[Event]) -> None:
        self.bank.hold({event.slot for event in events})
        self.fit = self._fitted(events)
        sizes = self.fit.mean[: len(events)]
        self.events = [replace(e, size=size) for e, size in zip(events, sizes, strict=True)]

    def _review(self, day: float, age: float) -> bool:
        """Offer the place of each event found within `age` days to all others. Say if any moved."""
        changed, place = False, 0
        while place < len(self.events):
            event, others = self.events[place], self.events[:place] + self.events[place + 1 :]
            place += 1
            if day - event.found > age:
                continue
            odds, best = self._best(others, self._fitted(others), day, event)
            if best is None or odds < self._least_odds(best, others) - _HYSTERESIS:
                place -= 1
            elif (best.slot, best.cause) != (event.slot, event.cause):
                others.insert(place - 1, replace(best, found=event.found))
            else:
                continue
            self._adopt(others)
            changed = True
        return changed

    def _name(self, day: float) -> None:
        """Give each cause's whole course to every other cause in turn, and keep the likeliest."""
        self.probabilities = {}
        for cause in dict.fromkeys(event.cause for event in self.events):
            own = [event for event in self.events if event.cause == cause]
            others = [event for event in self.events if event.cause != cause]
            slots, sizes = [e.slot for e in own], np.array([e.size for e in own])
            onset = self.bank.onset[slots]
            levels = shapes(onset, self.bank.is_ramp[slots], np.r_[onset - 1, onset, day]) @ sizes
            peak = levels[np.argmax(np.abs(levels))]
            score, gram = self._course(self._fitted(others), slots, sizes / (peak or 1))
            every = np.arange(len(self._rates))
            evidence, size = _evidence(
                np.tile(score, (len(every), 1)),
                np.tile(gram, (len(every), 1, 1)),
                np.eye(len(every)),
                self._tolerance,
                every < self._faults,
            )
            odds = evidence + np.log(self._rates) + _log_plausibility(size, self._largest)
            taken = [event.cause for event in others]
            odds[taken + list(self.probabilities)] = -np.inf
            if odds[best := int(np.argmax(odds))] > odds[cause] + _SWITCH:
                renamed = [replace(e, cause=best, size=e.size * size[best] / peak) for e in own]
                self._adopt(others + renamed)
            else:
                best = cause
            self.probabilities[best] = softmax(odds)

    def _fitted(self, events: list[Event]) -> Fit:
        """Return the posterior, with each signature's error scaled by the sizes last found.

        After the sizes come an error for each cause, and one for each event that is still under
        review. Older events have none of their own, or the work would grow with the log's length.
        """
        bank, (causes, sensors) = self.bank, self._tolerance.shape
        active = sorted({event.cause for event in events})
        recent = [event for event in events if self._today - event.found <= MEMORY_DAYS]
        count, own = len(events), slice(causes - sensors, causes)
        latent = count + sensors * (len(active) + len(recent))
        blocks = [slice(start, start + sensors) for start in range(count, latent, sensors)]
        errors = []  # For each event, the blocks that move its sensors' columns, and how far.
        for event in events:
            error = np.clip(event.size, -_SIZE_SD, _SIZE_SD) * self._tolerance[event.cause]
            errors.append([(blocks[active.index(event.cause)], error)])
            if event in recent:
                errors[-1].append((blocks[len(active) + recent.index(event)], _OWN_ERROR * error))

        def in_latent(by_slot: Mapping[int, Array] | Array, width: int) -> Array:
            """Turn each slot's products with its causes' columns into the latent variables'."""
            products = np.zeros((latent, width))
            for number, event in enumerate(events):
                columns = by_slot[event.slot].reshape(causes, width)
                products[number] = columns[event.cause]
                for block, error in errors[number]:
                    products[block] += error[:, None] * columns[own]
            return products

        overlap = in_latent(bank.cross, bank.score.size).T.reshape(*bank.score.shape, latent)
        prior = np.r_[np.full(count, _SIZE_SD**-2.0), np.ones(latent - count)]
        covariance = np.linalg.inv(in_latent(overlap, latent) + np.diag(prior))
        mean = covariance @ in_latent(bank.score, 1)[:, 0]
        coefficients = np.zeros((count, causes))
        for number, event in enumerate(events):
            coefficients[number, event.cause] = mean[number]
            coefficients[number, own] += sum(error * mean[block] for block, error in errors[number])
        directions = {cause: np.eye(causes)[cause] for cause in active}
        for cause, block in zip(active, blocks, strict=False):
            directions[cause][own] += self._tolerance[cause] * mean[block]
        return Fit(
            [event.slot for event in events], mean, covariance, overlap, coefficients, directions
        )

    def _course(self, fit: Fit, slots: list[int], sizes: Array) -> tuple[Array, Array]:
        """Return the score and Gram matrix of a sum of held slots, given the fit."""
        cross = np.stack([self.bank.cross[slot][:, slots] for slot in slots])
        score, gram = sizes @ self.bank.score[slots], np.einsum("a,aibj,b->ij", sizes, cross, sizes)
        overlap = np.tensordot(sizes, fit.overlap[slots], 1)
        return score - overlap @ fit.mean, gram - overlap @ fit.covariance @ overlap.T

    def _best(
        self, events: list[Event], fit: Fit, day: float, incumbent: Event | None = None
    ) -> tuple[float, Event | None]:
        """Return the likeliest further event, and its log odds against there being none.

        An incumbent's rivals must have begun when it was found, or a larger and later event would
        take its place, and its onset would lapse.
        """
        bank, every = self.bank, np.arange(len(self._rates))
        latest = day if incumbent is None else incumbent.found
        slots = np.flatnonzero(bank.is_open & (bank.onset <= latest))
        overlap = fit.overlap[slots]
        score, gram = bank.score[slots] - overlap @ fit.mean, bank.gram[slots]
        shared = np.tensordot(overlap, fit.covariance, 1)
        directions = np.eye(len(every))
        is_sequel, is_taken = np.zeros((2, *score.shape), bool)
        for event in events:
            directions[event.cause] = fit.directions[event.cause]
            is_sequel[bank.onset[slots] > bank.onset[event.slot], event.cause] = True
            is_taken[slots == event.slot, event.cause] = True
        is_ramp, must_grow = bank.is_ramp[slots], (every < self._faults) & ~is_sequel
        is_likely = np.zeros(score.shape, bool)
        for event in events:
            if abs(event.size) > _WORTH_CLEANING:  # Only a ramp has a rate that could change.
                is_likely[:, event.cause] |= ~is_ramp | bank.is_ramp[event.slot]
        rates = np.where(is_sequel & is_likely, _SEQUELS_A_YEAR, self._rates)
        prior = np.log(rates * np.where(is_ramp, RAMP_SPACING, 1)[:, None] / 365)

        # Only each cause's best step and best ramp, by the plain likelihood ratio, are weighed.
        along = score @ directions.T
        information = np.einsum("nii->ni", gram) - np.einsum("nik,nik->ni", shared, overlap)
        for known, way in fit.directions.items():
            explained = np.sum((way @ shared) * (way @ overlap), axis=1)
            information[:, known] = gram @ way @ way - explained
        information = np.maximum(information, 0) + _SIZE_SD**-2.0
        rough = np.where(must_grow & (along < 0), 0, along**2 / information / 2) + prior
        rough[is_taken] = -np.inf
        by_shape = np.hstack([np.where(s[:, None], rough, -np.inf) for s in (is_ramp, ~is_ramp)])
        place, cause = by_shape.argmax(axis=0), np.tile(every, 2)
        hopeful = by_shape.max(axis=0) > max(rough.max() / 4 - _HYSTERESIS, _HOPELESS)
        place, cause = place[hopeful], cause[hopeful]
        if incumbent is not None:
            place = np.append(place, np.searchsorted(slots, incumbent.slot))
            cause = np.append(cause, incumbent.cause)
        elif not hopeful.any():
            return -np.inf, None
        unknown = np.where(np.isin(cause, list(fit.directions)), _OWN_ERROR, 1)
        evidence, size = _evidence(
            score[place],
            gram[place] - shared[place] @ overlap[place].transpose(0, 2, 1),
            directions[cause],
            unknown[:, None] * self._tolerance[cause],
            must_grow[place, cause],
        )
        odds = evidence + prior[place, cause] + _log_plausibility(size, self._largest[cause])
        best = int(np.argmax(odds))
        if incumbent is not None and odds[best] < odds[-1] + _SWITCH:
            best = -1
        # That the event happened at all is likelier than that it began on its likeliest day.
        onsets = rough[is_ramp == is_ramp[place[best]], cause[best]]
        total = odds[best] + np.logaddexp.reduce(onsets) - onsets.max()
        return total, Event(int(slots[place[best]]), int(cause[best]), size[best], day)


def _log_plausibility(size: Array, largest: Array) -> Array:
    """Return zero up to the largest size, and a Gaussian tail beyond it."""
    return np.asarray(-((np.maximum(np.abs(size) / largest - 1, 0) / _TAIL) ** 2) / 2)


def _evidence(
    score: Array, gram: Array, direction: Array, tolerance: Array, must_grow: Mask
) -> tuple[Array, Array]:
    """Return each candidate's log Bayes factor and its size, over all of `_ERROR_SCALES`."""
    scales = np.repeat(_ERROR_SCALES, len(score))
    each = np.tile(np.arange(len(score)), len(_ERROR_SCALES))
    found = _evidence_at(
        score[each], gram[each], direction[each], scales[:, None] * tolerance[each], must_grow[each]
    )
    evidence, size = np.reshape(found, (2, len(_ERROR_SCALES), -1))
    evidence += np.log(_ERROR_CHANCES)[:, None]
    total = np.logaddexp.reduce(evidence)
    return total, np.sum(np.exp(evidence - total) * size, axis=0)


def _evidence_at(
    score: Array, gram: Array, direction: Array, tolerance: Array, must_grow: Mask
) -> tuple[Array, Array]:
    """Return each candidate's log Bayes factor, by Laplace's approximation, and its size.

    The signature's error is scaled by a first estimate of the size and then held, so that a large
    size gains nothing from its wider tolerance.
    """
    own = slice(-tolerance.shape[1], None)
    pull = np.einsum("nij,nj->ni", gram, direction)
    along = np.sum(score * direction, axis=1)
    information = np.maximum(np.sum(pull * direction, axis=1), 0) + _SIZE_SD**-2.0
    error = tolerance * np.minimum(np.abs(along / information), _LARGEST)[:, None]
    inner = error[:, :, None] * gram[:, own, own] * error[:, None, :] + np.eye(error.shape[1])
    sides = np.stack([error * score[:, own], error * pull[:, own]], axis=2)
    absorbed = sides.transpose(0, 2, 1) @ np.linalg.solve(inner, sides)
    along = along - absorbed[:, 0, 1]
    information = np.maximum(information - absorbed[:, 1, 1], _SIZE_SD**-2.0)
    size, sd = along / information, information**-0.5
    evidence = (absorbed[:, 0, 0] - np.linalg.slogdet(inner)[1] + along * size) / 2

    # The prior is flat below the smallest size, and falls quickly above the largest.
    magnitude = np.maximum(np.hypot(size, sd), _SMALLEST)
    density = 1 / (magnitude * (1 + np.log(_LARGEST / _SMALLEST)) * (1 + (size / _LARGEST) ** 2))
    evidence += np.log(np.sqrt(2 * np.pi) * sd * density)
    return evidence + np.where(must_grow, log_ndtr(size / sd), np.log(0.5)), size
