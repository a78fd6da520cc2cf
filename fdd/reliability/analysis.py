"""The questions that can be put to a tree. Each is worked out only when it is asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.diagnosis import (
    HEALTHY,
    Diagnosis,
    class_events,
    class_likelihoods,
    faults_in,
)
from fdd.reliability.engine import Engine, Likelihoods, Swing
from fdd.reliability.evidence import Finding, fault_likelihood, impossible, likelihoods
from fdd.reliability.limits import Budget, Limits, TooLarge
from fdd.reliability.model import Event, FaultTree, Weighted, require_probabilities
from fdd.reliability.results import CutSet, CutSets, Explanation
from fdd.reliability.tables import table_of
from fdd.reliability.wording import abridged

ENGINES = ("auto", "network", "diagram")
# A Boolean tree with more events, or larger tables, is quicker as a diagram.
_MOST_NETWORK_EVENTS, _SMALL_TABLES = 300, Limits(gigabytes=0.02)
# A diagram answers for one gate at a time, so unasked it does that only in a tree this small.
_MOST_EVENTS_WITH_GATES = 60


def _engine_for(events: Sequence[Event], choice: str, budget: Budget) -> Engine:
    is_boolean = all(len(e.states) == 2 and (e.is_root or e.is_logic) for e in events)
    prefers_diagram = choice == "auto" and is_boolean
    if choice != "diagram" and not (prefers_diagram and len(events) > _MOST_NETWORK_EVENTS):
        from fdd.reliability.network import Network

        try:
            return Network(events, Budget(_SMALL_TABLES) if prefers_diagram else budget)
        except TooLarge:
            if choice == "network":
                raise
    with budget.stopped():
        from fdd.reliability.diagram.building import warm_up
        from fdd.reliability.diagram.inference import Diagrams

        warm_up()
    return Diagrams(events)


class Analysis:
    """Exact answers about a fault tree, each worked out when it is asked for.

    Probabilities are fractions. Importances, the sensitivity and cut sets ignore the evidence.

    Parameters
    ----------
    tree : FaultTree
        From `load_tree`.
    evidence : dict, optional
        For each observed event: a state's name or number; "failed" for any fault; or soft evidence,
        as a likelihood for each state.
    diagnosis : Diagnosis, optional
        A diagnoser's verdict, as further evidence.
    engine : {"auto", "network", "diagram"}
        pyAgrum's junction tree, or binary decision diagrams.
    limits : Limits, optional
        An answer that would pass them raises `TooLarge`.

    Examples
    --------
    >>> from fdd.reliability import load_tree
    >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
    >>> round(Analysis(tree, {"a": "normal"}).top_probability, 3)
    0.2
    """

    def __init__(
        self,
        tree: FaultTree,
        evidence: Mapping[str, Finding] | None = None,
        *,
        diagnosis: Diagnosis | None = None,
        engine: str = "auto",
        limits: Limits | None = None,
    ) -> None:
        if engine not in ENGINES:
            raise InputError(f"There is no engine '{engine}'. Choose from: {', '.join(ENGINES)}.")
        self.tree, self.limits, self._choice = tree, limits or Limits(), engine
        self._whole, self._evidence = tree, likelihoods(tree, evidence or {})
        self._engines: dict[frozenset[str], Engine] = {}
        self._swings: dict[str, Swing] = {}
        if diagnosis is not None:
            self._add_diagnosis(diagnosis)
        self._weight = self._weigh(self._evidence)
        if not self._weight > 0:
            raise impossible([self._whole.events[name] for name in self._conflict()])

    @cached_property
    def top_probability(self) -> float:
        """The probability of any faulty state of the top event, given the evidence.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> round(Analysis(tree).top_probability, 3)
        0.28
        """
        failed = self._and_failed(self._evidence)
        return min(self._weigh(failed) / self._weight, 1.0) if failed[self.tree.top].any() else 0.0

    @cached_property
    def prior_top_probability(self) -> float:
        """The probability of any faulty state of the top event, without the evidence.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> round(Analysis(tree, {"a": "failed"}).prior_top_probability, 3)
        0.28
        """
        return min(self._weigh(self._and_failed({})), 1.0)

    @property
    def engine(self) -> str:
        """The engine that gives `top_probability`: "network" or "diagram".

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> Analysis(tree).engine
        'network'
        """
        return self._engine([self.tree.top, *self._evidence], Budget(self.limits)).name

    def posteriors(self, events: Iterable[str] | None = None) -> dict[str, dict[str, float]]:
        """Return the probability of each state of each event, given the evidence.

        Parameters
        ----------
        events : list of str, optional
            By default all that bear on the top event, less the gates of a large diagram.

        Returns
        -------
        dict
            Probabilities by event, and then by state.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> round(Analysis(tree, {"top": "failed"}).posteriors()["a"]["failed"], 3)
        0.357
        """
        found = self._marginals(self._chosen(events, self._evidence), self._evidence)
        return {
            name: dict(zip(self.tree.events[name].states, chances.tolist(), strict=True))
            for name, chances in found.items()
        }

    def inspection_list(self) -> pd.DataFrame:
        """Return the basic events, the likeliest to be faulty first.

        Returns
        -------
        DataFrame
            By event: the `prior` and `posterior` probability of a fault, `label` and `inspect`.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> list(Analysis(tree, {"top": "failed"}).inspection_list().index)
        ['b', 'a']
        """
        events = [event for event in self._scope(self._evidence) if event.is_basic]
        names = [event.name for event in events]
        columns: dict[str, object] = {
            column: [chances[1:].sum() for chances in self._marginals(names, evidence).values()]
            for column, evidence in (("prior", {}), ("posterior", self._evidence))
        }
        columns |= {"label": [e.label for e in events], "inspect": [e.inspect for e in events]}
        table = pd.DataFrame(columns, pd.Index(names, name="event"))
        return table.sort_values("posterior", ascending=False, kind="stable")

    def explanation(self) -> Explanation:
        """Return the most probable explanation of the evidence, or else of the top event.

        Returns
        -------
        Explanation
            The states of its `faults`, and its `probability`.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> Analysis(tree).explanation().faults
        {'b': 'failed'}
        """
        evidence = self._evidence or self._and_failed({})
        if not (weight := self._weigh(evidence)):
            raise self.tree.events[self.tree.top].error("cannot happen, so nothing explains it.")
        budget, names = Budget(self.limits), [self.tree.top, *evidence]
        states = self._engine(names, budget).likeliest(evidence, budget)
        joint = dict(evidence)
        for name, state in states.items():
            joint[name] = np.eye(len(self.tree.events[name].states))[state] * joint.get(name, 1)
        faults = {name: self.tree.events[name].states[s] for name, s in states.items() if s}
        return Explanation(faults, self._weigh(joint) / weight)

    def sensitivity(self, events: Iterable[str] | None = None) -> pd.DataFrame:
        """Return the top event's probability with each event seen normal, and seen faulty.

        Parameters
        ----------
        events : list of str, optional
            By default all that bear on the top event, less the gates of a large diagram.

        Returns
        -------
        DataFrame
            By event: `probability`, `top_if_normal`, `top_if_faulty` and the `swing` between them,
            largest first.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> Analysis(tree).sensitivity()["swing"].round(3).to_dict()
        {'b': 0.9, 'a': 0.8}
        """
        names = [name for name in self._chosen(events, {}) if name != self.tree.top]
        if missing := [name for name in names if name not in self._swings]:
            budget = Budget(self.limits)
            engine = self._engine([self.tree.top, *missing], budget)
            self._swings |= engine.swings(self.tree.top, missing, budget)
        columns = ["probability", "top_if_normal", "top_if_faulty", "swing"]
        index = pd.Index(names, name="event")
        table = pd.DataFrame([self._swings[name] for name in names], index, columns, float)
        return table.sort_values("swing", ascending=False, kind="stable", key=np.abs)

    def importances(self) -> pd.DataFrame:
        """Return the basic events' importance measures, ranked by Fussell-Vesely.

        Returns
        -------
        DataFrame
            By event: `probability`, `birnbaum` P₁ − P₀, `fussell_vesely` 1 − P₀/P,
            `risk_achievement_worth` P₁/P and `risk_reduction_worth` P/P₀. P is the top event's
            probability, and P₁ and P₀ the same given a fault and none.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> Analysis(tree).importances()["risk_reduction_worth"].round(3).to_dict()
        {'b': 2.8, 'a': 1.4}
        """
        basic = [event.name for event in self.tree.ancestry([self.tree.top]) if event.is_basic]
        swings, top = self.sensitivity(basic), self.prior_top_probability
        table = swings[["probability"]].assign(
            birnbaum=swings["swing"],
            fussell_vesely=swings["probability"] * swings["swing"] / top,
            risk_achievement_worth=swings["top_if_faulty"] / top,
            risk_reduction_worth=top / swings["top_if_normal"],
        )
        return table.sort_values("fussell_vesely", ascending=False, kind="stable")

    def cut_sets(self, max_order: int | None = None, most: int = 100) -> CutSets:
        """Return the number of minimal cut sets, and the likeliest of them.

        Parameters
        ----------
        max_order : int, optional
            Only sets of up to this many events.
        most : int
            How many to list. In a tree without probabilities they are the smallest.

        Returns
        -------
        CutSets
            With `count`, `by_order` and `likeliest`.

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> [cut.events for cut in Analysis(tree).cut_sets().likeliest]
        [('b',), ('a',)]
        """
        from fdd.reliability.diagram.cut_sets import minimal_cut_sets

        if most < 0 or (max_order is not None and max_order < 1):
            raise InputError("Cut sets need a max_order of 1 or more, and a count of 0 or more.")
        basic = [event.name for event in self.tree.ancestry([self.tree.top]) if event.is_basic]
        if self.tree.unquantified:
            # With equal chances the likeliest are the smallest.
            chances = dict.fromkeys(basic, 0.5)
            sets = minimal_cut_sets(self.tree, chances, max_order, most, Budget(self.limits))
            return replace(sets, likeliest=[CutSet(cut.events, np.nan) for cut in sets.likeliest])
        chances = {name: p[1:].sum() for name, p in self._marginals(basic, {}).items()}
        return minimal_cut_sets(self.tree, chances, max_order, most, Budget(self.limits))

    def warnings(self) -> list[str]:
        """Return a sentence for each weighted gate whose leak exceeds its inputs' priors.

        Returns
        -------
        list of str

        Examples
        --------
        >>> from fdd.reliability import load_tree
        >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
        >>> Analysis(tree).warnings()
        []
        """
        gates = [e for e in self._scope({}) if isinstance(e.rule, Weighted)]
        priors = self._marginals([name for gate in gates for name in gate.rule.inputs], {})
        sizes, leaky = {name: len(chances) for name, chances in priors.items()}, {}
        for gate in gates:
            leak = (
                table_of(replace(gate, arcs={}), sizes).reshape(-1, len(gate.states))[0, 1:].sum()
            )
            if leak > (inputs := sum(priors[name][1:].sum() for name in gate.rule.inputs)):
                leaky[gate.name] = leak, inputs
        return [
            f"The weighted gate '{name}' fails with probability {leak:.2g} when all its inputs are "
            f"normal; their priors sum to only {inputs:.2g}. Lower its variance, or use noisy_max."
            for name, (leak, inputs) in leaky.items()
        ]

    def _engine(self, names: Iterable[str], budget: Budget) -> Engine:
        """One for just the events that these depend on: the others cannot change an answer."""
        events = self._whole.ancestry(names)
        key = frozenset(event.name for event in events)
        if key not in self._engines:
            require_probabilities(events)
            self._engines[key] = _engine_for(events, self._choice, budget)
        return self._engines[key]

    def _weigh(self, evidence: Likelihoods) -> float:
        if not all(chances.any() for chances in evidence.values()):
            return 0.0
        budget = Budget(self.limits)
        return self._engine(evidence, budget).weight(evidence, budget) if evidence else 1.0

    def _marginals(self, names: Sequence[str], evidence: Likelihoods) -> dict[str, Array]:
        budget = Budget(self.limits)
        if not names:
            return {}
        return self._engine([*names, *evidence], budget).posteriors(names, evidence, budget)

    def _and_failed(self, evidence: Likelihoods) -> dict[str, Array]:
        top = self.tree.top
        return {**evidence, top: fault_likelihood(self.tree.events[top]) * evidence.get(top, 1)}

    def _scope(self, evidence: Likelihoods) -> list[Event]:
        return [e for e in self._whole.ancestry([self.tree.top, *evidence]) if not e.hidden]

    def _chosen(self, events: Iterable[str] | None, evidence: Likelihoods) -> list[str]:
        if events is not None:
            names = [events] if isinstance(events, str) else dict.fromkeys(events)
            return [self.tree.event(name, "the question").name for name in names]
        scope, top = self._scope(evidence), self.tree.top
        kind = self._engine([top, *evidence], Budget(self.limits)).name
        with_gates = kind == "network" or len(scope) <= _MOST_EVENTS_WITH_GATES
        return [e.name for e in scope if with_gates or e.is_basic or e.name == top]

    def _conflict(self) -> list[str]:
        """Findings that are impossible together, and of which none can be spared."""
        needed = dict(self._evidence)
        for name in self._evidence:
            if not self._weigh(fewer := {key: needed[key] for key in needed if key != name}) > 0:
                needed = fewer
        return list(needed)

    def _add_diagnosis(self, diagnosis: Diagnosis) -> None:
        ratios, matched = diagnosis.ratios(self.tree), diagnosis.classes_in(self.tree)
        events, seen = class_events(self.tree, ratios)
        self._whole, shares = self.tree.with_events(events), dict(diagnosis.probabilities)
        priors = np.array([chances[1] for chances in self._marginals(seen, {}).values()])
        unmatched = sum(shares[name] for name in shares if name not in matched)
        values = np.array(list(ratios.values())) / (max(ratios.values(), default=0) or 1)
        values = class_likelihoods(values, priors, unmatched / sum(shares.values()))
        self._evidence |= {name: np.array([1.0, v]) for name, v in zip(seen, values, strict=True)}


def fault_priors(tree: FaultTree, faults: Iterable[str]) -> dict[str, float]:
    """Return the `priors` of `fdd.diagnosers.Twin` that a tree implies.

    Parameters
    ----------
    tree : FaultTree
        With an event of each fault's name.
    faults : list of str
        The classes besides "healthy"; "a+b" is two faults together.

    Returns
    -------
    dict
        For each class, the probability of its faults and none of the others, scaled to sum to 1.

    Examples
    --------
    >>> from fdd.reliability import load_tree
    >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
    >>> round(fault_priors(tree, ["a"])["healthy"], 3)
    0.9
    """
    classes = {name: faults_in(name) for name in (HEALTHY, *faults)}
    names = list(dict.fromkeys(name for parts in classes.values() for name in parts))
    if missing := [name for name in names if name not in tree.events]:
        raise InputError(
            f"The tree '{tree.name}' has no event for {abridged(missing)}. Add one of each name."
        )
    analysis = Analysis(tree)
    chances = {
        name: analysis._weigh(
            {fault: fault_likelihood(tree.events[fault], fault in parts) for fault in names}
        )
        for name, parts in classes.items()
    }
    if not (total := sum(chances.values())):
        raise InputError(f"The tree '{tree.name}' makes every class impossible. Lower its priors.")
    return {name: chance / total for name, chance in chances.items()}
