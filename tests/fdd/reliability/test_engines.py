"""Both engines against brute force, which is written here from the gates' definitions."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from fdd import InputError
from fdd.reliability import Analysis, Limits, TooLarge, load_tree

ENGINES = ["network", "diagram"]
LOGIC = ["or", "and", "max", "min", "atleast", "not", "xor"]
CHANCY = ["noisy_max", "weighted_max", "weighted_min", "weighted_mean", "given"]


def random_tree(seed, kinds, most_states):
    """Events that share inputs, and the number of states of each."""
    rng, events, sizes = np.random.default_rng(seed), {}, {}

    def faulty(count):
        return rng.dirichlet(np.ones(count))[1:].tolist()

    for number in range(rng.integers(3, 6) if most_states > 2 else 7):
        sizes[name := f"e{number}"] = count = int(rng.integers(2, most_states + 1))
        events[name] = {"probability": faulty(count), "states": count}
        if number and "given" in kinds and rng.random() < 0.3:
            events[name]["influenced_by"] = {"e0": rng.random()}
    for number in range(4):
        kind = str(rng.choice(kinds))
        width = (
            1 if kind == "not" else rng.integers(2, min(len(sizes), 4 + 2 * (kind in LOGIC)) + 1)
        )
        inputs = rng.choice(list(sizes), width, replace=False).tolist()
        if number and f"g{number - 1}" not in inputs:
            inputs[0] = f"g{number - 1}"
        count = 2 if kind in ("not", "xor", "given") else max(sizes[name] for name in inputs)
        event = {kind: inputs}
        if kind == "atleast":
            event = {kind: int(rng.integers(1, width + 1)), "of": inputs}
        elif kind == "noisy_max":
            links = {name: [faulty(count) for _ in range(sizes[name] - 1)] for name in inputs}
            event = {kind: links | {inputs[0]: rng.random()}, "leak": faulty(count)}
        elif kind == "given":
            event["table"] = rng.random(math.prod(sizes[name] for name in inputs)).tolist()
        elif kind not in LOGIC:
            event = {kind: {name: int(rng.integers(1, 6)) for name in inputs}, "variance": 0.05}
        if "given" in kinds and rng.random() < 0.2:
            event["influenced_by"] = {"e1": rng.random()}
        events[f"g{number}"], sizes[f"g{number}"] = event, count
    return events, sizes


def law_of(event, count, state, sizes):
    """An event's distribution, given the `state` of those before it."""
    kind = next(iter(event))
    inputs, certain = event.get("of", event[kind]), np.eye(count)
    links = list(event.get("influenced_by", {}).items())
    if kind == "probability":
        own = [1 - sum(inputs), *inputs]
    elif kind in ("not", "xor"):
        own = certain[(sum(state[name] > 0 for name in inputs) + (kind == "not")) % 2]
    elif kind in LOGIC:
        k = {"or": 1, "max": 1, "atleast": event[kind]}.get(kind, len(inputs))
        own = certain[sorted(state[name] for name in inputs)[-k]]
    elif kind == "given":
        row = np.ravel_multi_index([state[n] for n in inputs], [sizes[n] for n in inputs])
        own = [1 - event["table"][row], event["table"][row]]
    elif kind == "noisy_max":
        own, links = [1 - sum(event["leak"]), *event["leak"]], links + list(inputs.items())
    else:
        x, w = [(state[n] + 0.5) / sizes[n] for n in inputs], list(inputs.values())
        each = [
            (w[i] * x[i] + sum(x[:i] + x[i + 1 :])) / (w[i] + len(x) - 1) for i in range(len(x))
        ]
        mean = {"weighted_max": max(each), "weighted_min": min(each)}.get(
            kind, np.dot(w, x) / sum(w)
        )
        own = np.diff(
            [math.erf((edge / count - mean) / math.sqrt(0.1)) for edge in range(count + 1)]
        )
        own /= own.sum()
    below = np.cumsum(own)
    for name, link in links:
        if state[name] and isinstance(link, list):
            below *= np.cumsum([1 - sum(link[state[name] - 1]), *link[state[name] - 1]])
        elif state[name]:
            below[: min(state[name], count - 1)] *= 1 - link
    return np.diff(below, prepend=0)


def worlds_of(events, sizes):
    """Every possible joint state, as a column for each event, and its probability."""
    worlds = [({}, 1.0)]
    for name, event in events.items():
        worlds = [
            (state | {name: value}, chance * p)
            for state, chance in worlds
            for value, p in enumerate(law_of(event, sizes[name], state, sizes))
            if p > 0
        ]
    columns = {name: np.array([state[name] for state, _ in worlds]) for name in events}
    return columns, np.array([chance for _, chance in worlds])


@pytest.mark.parametrize(
    ("kinds", "most_states", "seeds"),
    [(LOGIC, 2, range(15)), (LOGIC, 4, range(15, 30)), (LOGIC + CHANCY, 3, range(30, 55))],
)
def test_network_diagram_and_brute_force_agree(kinds, most_states, seeds):
    for seed in seeds:
        events, sizes = random_tree(seed, kinds, most_states)
        tree, (states, prior) = load_tree({"events": events}, top="g3"), worlds_of(events, sizes)
        rng = np.random.default_rng(seed)
        hard, soft = rng.choice(list(events), 2, replace=False).tolist()
        evidence = {hard: int(rng.choice(states[hard])), soft: rng.random(sizes[soft])}
        posterior = prior * (states[hard] == evidence[hard]) * evidence[soft][states[soft]]
        posterior /= posterior.sum()
        top, relevant = states["g3"] > 0, [e.name for e in tree.ancestry(["g3", hard, soft])]
        for engine in ENGINES:
            analysis = Analysis(tree, evidence, engine=engine)
            assert analysis.prior_top_probability == pytest.approx(prior[top].sum(), abs=1e-12)
            assert analysis.top_probability == pytest.approx(posterior[top].sum(), abs=1e-12)
            for name, found in analysis.posteriors(events).items():
                expected = np.bincount(states[name], posterior, sizes[name])
                assert list(found.values()) == pytest.approx(expected, abs=1e-12), (seed, name)
            for name, row in analysis.sensitivity().iterrows():
                for column, seen in (("normal", states[name] == 0), ("faulty", states[name] > 0)):
                    expected = prior[top & seen].sum() / prior[seen].sum() if seen.any() else np.nan
                    assert row[f"top_if_{column}"] == pytest.approx(
                        expected, abs=1e-12, nan_ok=True
                    )
            joint = np.ravel_multi_index(
                [states[n] for n in relevant], [sizes[n] for n in relevant]
            )
            best = np.bincount(joint, posterior).max()
            assert analysis.explanation().probability == pytest.approx(best, abs=1e-12), seed


@pytest.mark.parametrize("max_order", [None, 2])
def test_cut_sets_are_the_smallest_sets_of_faults_that_cause_the_top_event(max_order):
    for seed in range(100, 125):
        events, sizes = random_tree(seed, LOGIC, 2)
        states, _ = worlds_of(events, sizes)
        chances = {name: e["probability"][0] for name, e in events.items() if "probability" in e}
        cuts = {frozenset(n for n in chances if states[n][i]) for i in np.flatnonzero(states["g3"])}
        minimal = [c for c in cuts if len(c) <= (max_order or 9) and not any(o < c for o in cuts)]
        minimal.sort(key=lambda cut: -math.prod(chances[name] for name in cut))
        found = Analysis(load_tree({"events": events}, top="g3")).cut_sets(max_order)
        assert [frozenset(cut.events) for cut in found.likeliest] == minimal, seed
        assert found.by_order == {
            k: n for k, n in enumerate(np.bincount([*map(len, minimal)])) if n
        }


@pytest.mark.parametrize("engine", ENGINES)
def test_importances_have_their_textbook_values_even_for_an_event_that_never_fails(engine):
    events = {
        "top": {"and": ["a", "b_or_c"]},
        "b_or_c": {"or": ["b", "c"]},
        "a": 0.1,
        "b": 0.2,
        "c": 0,
    }
    table = Analysis(load_tree({"events": events}), engine=engine).importances()
    assert table.loc["a"].tolist() == pytest.approx([0.1, 0.2, 1, 10, np.inf])
    assert table.loc["c"].tolist() == pytest.approx([0, 0.08, 0, 5, 1])


@pytest.mark.parametrize("engine", ENGINES)
def test_tiny_probabilities_keep_their_digits(engine):
    events = {f"e{n}": 1e-18 for n in range(20)}
    events |= {"any": {"or": list(events)}, "top": {"and": ["any", "x"]}, "x": 1e-9}
    analysis = Analysis(load_tree({"events": events}), engine=engine)
    assert analysis.top_probability == pytest.approx(20e-27, rel=1e-12, abs=0)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_wide_vote_of_three_states_is_binomial(engine):
    events = {f"e{n}": [0.1, 0.05] for n in range(40)}
    tree = load_tree({"states": 3, "events": events | {"top": {"atleast": 4, "of": list(events)}}})
    found = Analysis(tree, engine=engine).posteriors(["top"])["top"]
    assert [found["normal"], found["long"]] == pytest.approx(
        [stats.binom.cdf(3, 40, 0.15), stats.binom.sf(3, 40, 0.05)], rel=1e-12
    )


def test_a_ranked_gate_gives_the_column_of_other_implementations():
    events = dict.fromkeys("abc", (0.3, 0.3)) | {"top": {"weighted_max": {"a": 5, "b": 1, "c": 3}}}
    analysis = Analysis(load_tree({"states": 3, "events": events}), {"a": 2, "b": 0, "c": 1})
    found = list(analysis.posteriors()["top"].values())
    assert found == pytest.approx([0.0002, 0.4061, 0.5937], abs=5e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_impossible_evidence_names_the_findings_that_clash(engine):
    tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.1, "never": 0}})
    with pytest.raises(InputError, match=r"on 'top' \(.*\) and 'a' \([^(]*\) is impossible"):
        Analysis(tree, {"b": "normal", "top": "normal", "a": "failed"}, engine=engine)
    with pytest.raises(InputError, match="on 'never' .* is impossible"):
        Analysis(tree, {"never": True}, engine=engine)


def test_a_deep_tree_does_not_overflow_the_stack():
    depth, expected = 3000, 0.5
    events = {"g0": {"or": ["shared"]}, "shared": 0.5}
    for n in range(1, depth):
        events |= {f"g{n}": {"and" if n % 2 else "or": [f"g{n - 1}", f"e{n}"]}, f"e{n}": 0.5}
    events["top"] = {"and": [f"g{depth - 1}", "shared"]}
    given_shared = 1.0
    for n in range(1, depth):
        given_shared = given_shared / 2 + (0 if n % 2 else 0.5)
    analysis = Analysis(load_tree({"events": events}))
    assert analysis.top_probability == pytest.approx(expected * given_shared, rel=1e-12)
    assert analysis.engine == "diagram"


@pytest.mark.parametrize(
    ("engine", "limits", "named"),
    [
        ("network", Limits(), "2 GB"),
        ("diagram", Limits(seconds=0.1), "0.1 s"),
        ("diagram", Limits(gigabytes=0.002), "0.002 GB"),
    ],
)
def test_a_tree_too_large_is_refused_at_its_limit(engine, limits, named):
    pairs = np.random.default_rng(0).permutation(list(itertools.combinations(range(200), 2)))[:700]
    gates = {f"g{a}_{b}": {"and": [f"e{a}", f"e{b}"]} for a, b in pairs}
    events = {f"e{n}": 0.01 for n in range(200)} | gates | {"top": {"or": list(gates)}}
    with pytest.raises(TooLarge, match=named):
        _ = Analysis(load_tree({"events": events}), engine=engine, limits=limits).top_probability
