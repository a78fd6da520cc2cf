import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdd import InputError
from fdd.causal import InterventionFinder
from fdd.causal.regimes import MAX_COLUMNS


@pytest.fixture
def periods():
    """a → b → c, and b loses its parent."""
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=(3, 600))
    b[:300] += 2 * a[:300]
    table = pd.DataFrame({"a": a, "b": b, "c": c + b})
    return table[:300].copy(), table[300:].copy()


@pytest.mark.parametrize("method", ["soft", "paper"])
@pytest.mark.parametrize(
    ("extra", "note"),
    [
        (lambda t: 7.0, "Set aside as constant: extra"),
        (lambda t: 1.8 * t["b"] + 32, "extra duplicates b"),
        (lambda t: t["a"] + t["c"], "extra is set aside, as it is collinear with a, c"),
        (lambda t: "on", "as text, or as too often missing: extra"),
        (lambda t: pd.date_range("2020", periods=len(t)), "as text"),
        (lambda t: t["a"].where(t.index % 9 == 0), "too often missing: extra"),
    ],
)
def test_a_useless_column_is_set_aside_with_a_note(periods, method, extra, note):
    tables = [table.assign(extra=extra) for table in periods]
    found = InterventionFinder(method=method, chains=1, iterations=3000).fit(*tables)
    assert note in " ".join(found.notes_)
    assert (found.targets_, found.ranking_[-1]) == (["b"], "extra")


def test_gaps_words_spikes_and_unlike_columns_leave_the_answer_alone(periods):
    regular, faulty = periods
    regular.loc[[3, 4, 5], "a"] = np.nan, np.inf, 3.4e38
    regular.loc[9, "c"] = -999_999
    faulty = faulty.astype({"c": object}).assign(new=1.0)
    faulty.loc[305, "c"] = "Bad"
    found = InterventionFinder().fit(regular, faulty)
    assert found.targets_ == ["b"]
    for note in (
        "one period has them: new",
        "3 of 300 regular",
        "1 of 300 faulty",
        "1 regular and",
    ):
        assert note in " ".join(found.notes_)


def test_a_sensor_that_sticks_is_the_first_suspect(periods):
    found = InterventionFinder().fit(periods[0][:150], periods[0][150:].assign(c=0.5))
    assert found.targets_ == ["c"]
    assert "Constant in the faulty period" in found.notes_[0]


@pytest.mark.filterwarnings("ignore::fdd.causal.ChainsDisagree")
@given(
    st.integers(0, 10**6),
    st.tuples(st.integers(5, 30), st.integers(5, 30)),
    st.integers(2, 9),
    st.sampled_from(["soft", "paper"]),
    st.integers(0, 1),
)
def test_short_coarse_tables_give_probabilities(seed, rows, columns, method, conditions):
    rng = np.random.default_rng(seed)
    sizes = 10.0 ** rng.integers(-9, 9, columns)
    tables = [rng.integers(0, rng.integers(2, 5, columns), (n, columns)) * sizes for n in rows]
    found = InterventionFinder([0] * conditions, method=method, iterations=30).fit(*tables)
    assert sorted(found.ranking_) == list(range(columns))
    assert found.target_probability_.between(0, 1).all()
    assert np.isfinite(found.suspects_[["effect", "size"]]).all(axis=None)
    assert (found.edge_probability_ + found.edge_probability_.T <= 1 + 1e-9).all(axis=None)
    if min(rows) <= len(found.suspects_):
        assert "rows for" in " ".join(found.notes_)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"conditions": ["A"]}, "Did you mean 'a'"),
        ({"conditions": ["a"], "inputs": ["a"]}, "both a condition and an input"),
        ({"conditions": ["a", "b", "c"]}, "No column is left"),
        ({"required_edges": [("a", "b"), ("b", "a")]}, "form a cycle"),
        ({"required_edges": [("a", "b")], "inputs": ["b"]}, "ends in an input"),
        ({"forbidden_edges": ("a", "b")}, "Give pairs"),
        ({"target_odds": {"a": -1}}, "prior odds of a"),
        ({"method": "hard"}, "'soft' or 'paper'"),
        ({"fdr": 5}, "0.05"),
        ({"chains": 0}, "whole number"),
    ],
)
def test_bad_settings_name_their_cure(periods, settings, message):
    with pytest.raises(InputError, match=message):
        InterventionFinder(**settings).fit(*periods)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t[:2], "has 2 rows"),
        (lambda t: t.add_prefix("new_"), "no column in common"),
        (lambda t: t.set_axis(["a", "a", "c"], axis=1), "two columns named 'a'"),
        (lambda t: t["a"], "no table"),
        (lambda t: pd.concat({"rig": t}, axis=1), "several header rows"),
        (lambda t: t * np.nan, "text or"),
    ],
)
def test_bad_tables_name_their_cause(periods, spoil, message):
    with pytest.raises(InputError, match=message):
        InterventionFinder().fit(periods[0], spoil(periods[1]))


def test_too_many_columns_are_refused():
    with pytest.raises(InputError, match=f"limit is {MAX_COLUMNS}"):
        InterventionFinder().fit(np.zeros((9, 2000)), np.zeros((9, 2000)))
