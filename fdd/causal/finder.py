"""The estimator that joins the steps."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from typing import Literal, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from fdd.causal.conditions import adjust, central_spread, standardised, without_spikes
from fdd.causal.effects import describe
from fdd.causal.hard import HardModel, hard_posterior
from fdd.causal.knowledge import Edge, gather
from fdd.causal.moments import Moments
from fdd.causal.posterior import Posterior
from fdd.causal.regimes import Regimes, prepare
from fdd.causal.search import soft_posterior
from fdd.causal.selection import selected
from fdd.causal.soft import typical_memory
from fdd.columns import Array
from fdd.errors import InputError

_ITERATIONS = {"soft": 1500, "paper": 1_000_000}
# Chains agree if no target's probability differs between them by more than this.
_AGREEMENT = 0.25
# Beyond this distance, the periods' conditions hardly overlap.
_FAR = 10
_FEW_ROWS = 20


class ChainsDisagree(UserWarning):
    """Independent chains gave different targets, so their average is not to be trusted."""


class InterventionFinder(BaseEstimator):
    """Find the columns whose own mechanism changed, as opposed to those that merely follow.

    Parameters
    ----------
    conditions : Weather and load. Their effect is removed, and they are never blamed.
    inputs : Columns that have no parents, but may be blamed.
    method : "soft" allows for changes of offset, slope and noise, and for autocorrelation and
        drift; its rows must be in order of time. "paper" is Castelletti et al. 2024.
    required_edges, forbidden_edges : Pairs of (parent, child).
    target_odds : A factor on a column's prior odds of being a target; 0 rules it out.
    fdr : Select by this expected false discovery rate, and not by a probability of 0.5.
    iterations : Of each chain: sweeps over the nodes if soft (1500), else steps (a million).
    edge_prior, target_prior : The paper's w, and its (a, b). The soft method ignores them.

    Attributes
    ----------
    ranking_, targets_ : Column names: all, likeliest first; and those flagged.
    suspects_ : By rank, the graph's columns with probability, effect, kind, size and flagged.
    target_probability_, edge_probability_ : By column; an edge runs from row to column.
    edges_ : The selected (parent, child) pairs.
    chain_spread_, chains_agree_ : The most that chains differ on a target, and if that is little.
    notes_ : Sentences on what was set aside, and on what to distrust.
    """

    def __init__(
        self,
        conditions: Sequence[Hashable] = (),
        inputs: Sequence[Hashable] = (),
        random_state: int | np.random.Generator | None = 0,
        *,
        method: Literal["soft", "paper"] = "soft",
        required_edges: Sequence[Edge] = (),
        forbidden_edges: Sequence[Edge] = (),
        target_odds: Mapping[Hashable, float] | None = None,
        fdr: float | None = None,
        chains: int = 4,
        iterations: int | None = None,
        edge_prior: float = 0.1,
        target_prior: tuple[float, float] = (0.0625, 0.1),
    ) -> None:
        self.conditions = conditions
        self.inputs = inputs
        self.random_state = random_state
        self.method = method
        self.required_edges = required_edges
        self.forbidden_edges = forbidden_edges
        self.target_odds = target_odds
        self.fdr = fdr
        self.chains = chains
        self.iterations = iterations
        self.edge_prior = edge_prior
        self.target_prior = target_prior

    def fit(self, regular: pd.DataFrame, faulty: pd.DataFrame) -> Self:
        self._check_settings()
        conditions, inputs = _names(self.conditions), _names(self.inputs)
        if both := [name for name in inputs if name in conditions]:
            raise InputError(f"'{both[0]}' is both a condition and an input. Choose one role.")
        notes: list[str] = []
        regimes = prepare(regular, faulty, conditions, inputs, notes)
        statements = self.required_edges, self.forbidden_edges, self.target_odds or {}
        known = gather(regimes.nodes, regimes.columns, inputs, *statements, notes)
        if self.method == "soft":
            kept = without_spikes(regimes.values, regimes.conditions, regimes.faulty, notes)
            regimes = regimes.only(kept)
        values, scale = standardised(regimes.values)
        adjusted = adjust(values, regimes.conditions, regimes.faulty)
        moments, rng = Moments.of(adjusted), np.random.default_rng(self.random_state)
        run = self.iterations or _ITERATIONS[self.method], self.chains, rng
        if self.method == "soft":
            posterior = soft_posterior(moments, known, *run)
        else:
            values = standardised(adjusted.values)[0]
            model = HardModel.of(values[~regimes.faulty], values[regimes.faulty])
            posterior = hard_posterior(model, known, self.edge_prior, self.target_prior, *run)
        self.notes_ = notes + _cautions(moments)
        self._summarise(regimes, moments, posterior, scale)
        self._compare_chains(regimes.nodes, posterior.targets)
        return self

    def _check_settings(self) -> None:
        if self.method not in _ITERATIONS:
            raise InputError(f"There is no method {self.method!r}. Choose 'soft' or 'paper'.")
        iterations = 1 if self.iterations is None else self.iterations
        for name, count in (("chains", self.chains), ("iterations", iterations)):
            if not isinstance(count, Integral) or count < 1:
                raise InputError(f"{name} is {count!r}. Give a whole number of 1 or more.")
        if not 0 < self.edge_prior < 1:
            raise InputError(f"edge_prior is {self.edge_prior}. Give a value between 0 and 1.")
        if np.shape(self.target_prior) != (2,) or not all(
            0 < v < np.inf for v in self.target_prior
        ):
            raise InputError(f"target_prior is {self.target_prior}. Give two positive numbers.")
        selected([], self.fdr)

    def _summarise(
        self, regimes: Regimes, moments: Moments, posterior: Posterior, scale: Array
    ) -> None:
        nodes, columns = pd.Index(regimes.nodes, name="sensor"), regimes.columns
        raw = (central_spread(regimes.values[~regimes.faulty]) / scale) ** 2
        changes = [describe(moments, j, sets, raw[j]) for j, sets in enumerate(posterior.parents)]
        suspects = pd.DataFrame(changes, nodes)
        suspects.insert(0, "probability", posterior.targets.mean(axis=0))
        suspects["size"] *= scale
        suspects["flagged"] = selected(suspects["probability"], self.fdr)
        # Probabilities saturate on real data, so the default goes by the expected effect.
        weight = suspects["probability"] * (suspects["effect"] if self.method == "soft" else 1)
        rank = np.lexsort((-suspects["effect"], -weight, ~suspects["flagged"]))
        self.suspects_ = suspects = suspects.iloc[rank]
        self.targets_ = suspects.index[suspects["flagged"]].tolist()
        self.ranking_ = suspects.index.tolist() + [name for name in columns if name not in nodes]
        self.target_probability_ = suspects["probability"].reindex(columns, fill_value=0.0)
        edges = pd.DataFrame(posterior.edges.mean(axis=0), regimes.nodes, regimes.nodes)
        self.edge_probability_ = edges.reindex(index=columns, columns=columns, fill_value=0.0)
        chosen = np.argwhere(selected(self.edge_probability_, self.fdr))
        self.edges_ = [(columns[parent], columns[child]) for parent, child in chosen]

    def _compare_chains(self, nodes: Sequence[Hashable], targets: Array) -> None:
        spread = np.ptp(targets, axis=0)
        self.chain_spread_ = float(spread.max())
        self.chains_agree_ = self.chain_spread_ <= _AGREEMENT
        if not self.chains_agree_:
            disputed = ", ".join(
                str(nodes[j]) for j in np.flatnonzero(spread > _AGREEMENT).tolist()
            )
            self.notes_.append(
                f"The {len(targets)} chains disagree on {disputed}, by up to {spread.max():.2f} in "
                "probability. Raise iterations, or require edges that you know."
            )
            warnings.warn(self.notes_[-1], ChainsDisagree, stacklevel=3)


def _cautions(moments: Moments) -> list[str]:
    notes, memory = [], typical_memory(moments)
    if moments.distance > _FAR:
        notes.append(
            "The conditions of the two periods hardly overlap, so a fault may pass for their "
            "effect. Choose periods of similar weather and load."
        )
    if memory > 3 and moments.rows[0] / memory < _FEW_ROWS:
        notes.append(
            "The regular period varies so slowly that it is worth only about "
            f"{max(moments.rows[0] / memory, 1):.0f} independent rows, and drift may be flagged. "
            "Give a longer one."
        )
    return notes


def _names(given: Sequence[Hashable] | None) -> list[Hashable]:
    return [given] if isinstance(given, str) else list(() if given is None else given)
