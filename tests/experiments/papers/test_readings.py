"""The search over readings, on made-up papers whose answers are known."""

from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import confusion_matrix, multilabel_confusion_matrix
from sklearn.model_selection import GridSearchCV
from sklearn.svm import SVC

from experiments.jobs.cache import Cache
from experiments.jobs.engine import LocalEngine
from experiments.papers.hernandez import method
from experiments.papers.khorasgani.readings import error_rates
from experiments.papers.readings.choices import Choice, combinations
from experiments.papers.readings.jobs import results_of
from experiments.papers.readings.survey import Finding, Paper, Rule, Survey
from experiments.report.progress import silent
from fdd.stats.folds import stratified_folds
from orcsim import InputError

CHOICES = [
    Choice("size", "", {"small": "a small one", "large": "a large one"}, ""),
    Choice("scale", "", {"train": "by training", "test": "by test"}, "", leaks={"test": "train"}),
]
GIVEN = {"size": ["small", "large"], "scale": ["train", "test"]}


def surveyed(printed, lucky=(0, 1, 2, 3), given=GIVEN):
    """The score is 0.1, and 0.4 more if large on a `lucky` seed, and 0.1 more with the leak."""

    def score(reading, seed):
        size = 0.4 if reading["size"] == "large" and seed in lucky else 0
        return 0.1 + size + {"train": 0, "test": 0.1}[reading["scale"]]

    def measure(readings, seeds):
        return [{r: {"score": score(r, seed)} for r in readings} for seed in seeds]

    def check(runs):
        gap = abs(runs["score"].mean() - printed)
        return Finding(gap < 0.01 if printed else None, f"{runs['score'].mean():.1f}", gap)

    paper = Paper(CHOICES, {"score": printed}, [Rule("It scores.", str(printed), check)])
    return Survey.of(paper, combinations(CHOICES, given), measure, [0, 1])


@pytest.mark.parametrize(
    ("printed", "verdict", "reading", "words"),
    [
        (0.1, "reproduced", "", ""),
        (0.5, "reproduced under a reading", "size=large scale=train", "1 of the 4 readings"),
        (0.6, "reproduced under a reading", "size=large scale=test", "honest score is 0.5"),
        (0.9, "differs", "", "The nearest gives 0.6"),
        (0, "out of reach", "", "nothing to count"),
    ],
)
def test_each_verdict_states_its_reading_and_its_numbers(printed, verdict, reading, words):
    (claim,) = surveyed(printed).claims()
    assert (claim.verdict, claim.reading, claim.ours) == (verdict, reading, "0.1")
    assert words in claim.reason


def test_a_reading_that_fails_on_fresh_seeds_reproduces_nothing():
    survey = surveyed(0.5, lucky=(0, 1))
    (claim,) = survey.claims()
    assert claim.verdict == "differs"
    assert "fails on 2 fresh seeds, with 0.1" in claim.reason
    closest = survey.table().query("closest").set_index("seeds")["value"]
    assert closest.to_dict() == pytest.approx({"search": 0.5, "fresh": 0.1})


def test_a_leak_gets_its_honest_score_even_if_that_reading_was_not_asked_for():
    (claim,) = surveyed(0.2, given=GIVEN | {"scale": ["test"]}).claims()
    assert claim.reason == "It works by a leak, scale=test. The honest score is 0.1."


def test_a_miss_that_fresh_seeds_do_not_repeat_is_put_down_to_chance():
    def measure(readings, seeds):
        """Only the leak meets the rule on seed 0, and every reading does on seed 1."""
        return [{r: {"met": seed or r["scale"] == "test"} for r in readings} for seed in seeds]

    rule = Rule("It is met.", "1", lambda runs: Finding(runs["met"].all(), "", 0))
    readings = combinations(CHOICES, GIVEN)
    (claim,) = Survey.of(Paper(CHOICES, {"met": 1}, [rule]), readings, measure, [0]).claims()
    assert "2 of the 4 readings tried, none of them without a leak" in claim.reason
    assert "its miss may be chance" in claim.reason
    assert "It may need the leak" in claim.reason
    assert "chance" not in surveyed(0.5).claims()[0].reason


def test_each_choice_moves_the_result_by_its_own_effect():
    assert surveyed(0.5).influence.to_dict() == pytest.approx({"size": 0.4, "scale": 0.1})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (GIVEN | {"size": ["larg"]}, "Did you mean 'large'"),
        (GIVEN | {"sise": ["large"]}, "Did you mean 'size'"),
        ({"size": ["large"]}, "lacks scale"),
    ],
)
def test_a_misspelt_reading_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        combinations(CHOICES, given)


def test_only_jobs_with_new_arguments_are_run_again(tmp_path):
    calls = []

    def square(number):
        calls.append(number)
        return number**2

    settings = SimpleNamespace(cache=Cache(folder=tmp_path), engine=LocalEngine(workers=1))
    for numbers in ([2, 3], [4, 3, 2]):
        found = results_of([partial(square, n) for n in numbers], settings, silent, "")
    assert (found, calls) == ([16, 9, 4], [2, 3, 4])


def test_the_short_search_scores_as_scikit_learns_does():
    codes, Cs = np.arange(40) % 4, [0.1, 1, 10, 1e3, 1e4]
    X = np.random.default_rng(0).normal(codes[:, None], size=(40, 3))
    search = GridSearchCV(SVC(gamma=0.5), {"C": Cs}, cv=stratified_folds(codes, None, 5, 0))
    expected = search.fit(X, codes).cv_results_["mean_test_score"]
    assert method.grid_scores(X, codes, Cs, 0.5, 0) == pytest.approx(expected)


def test_plain_relief_by_hand():
    # At the corners of a square, each row's hit differs in y alone, and its miss in x alone.
    X = np.array([[0, 0], [0, 5], [2, 0], [2, 5]])
    assert method.plain_relief(X, np.array([0, 0, 1, 1])).tolist() == [1, -1]


@pytest.mark.parametrize(
    ("how", "blind_to"), [("training_set", []), ("each_set", [0.3]), ("each_part", [0.1, 0.3])]
)
def test_only_a_set_that_is_scaled_apart_loses_its_offset(how, blind_to):
    train = np.random.default_rng(0).normal(size=(20, 2))
    _, tests = method.scaled(train, dict.fromkeys((0.1, 0.3), train + 10), how)
    assert [severity for severity, X in tests.items() if abs(X.mean()) < 1e-9] == blind_to


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), max_size=20))
def test_the_four_countings_equal_a_count_of_the_samples(pairs):
    truth, called = np.array([(0, 0), (1, 1), (2, 2), *pairs]).T
    healthy, wrong = truth == 0, truth != called
    (tn, fp), (fn, tp) = multilabel_confusion_matrix(truth, called).transpose(1, 2, 0)
    expected = {
        "isolated": (wrong[healthy].mean(), wrong[~healthy].mean()),
        "detected": (wrong[healthy].mean(), np.mean(called[~healthy] == 0)),
        "all_samples": (np.mean(wrong & healthy), np.mean(wrong & ~healthy)),
        "class_mean": (np.mean(fp / (fp + tn)), np.mean(fn / (fn + tp))),
    }
    for counting, rates in expected.items():
        assert error_rates(confusion_matrix(truth, called), counting) == pytest.approx(rates)


def test_jong_has_misprints_and_a_folder_with_a_version(orcfdd):
    keys = ["paper.samples=10", "tracking.enabled=false"]
    claims = pd.DataFrame(
        orcfdd("reproduce", "jong", *keys, "--out", "out", "--json").json["claims"]
    )
    assert claims.query("verdict == 'misprint'")["printed"].tolist() == ["5248, 5308", "1.17"]
    assert not claims["statement"].str.contains("weighted").any()
    assert pd.read_csv("out/readings.csv")["reading"].nunique() == 3 * 2 * 2
    assert "format_version: 1" in Path("out/config.yaml").read_text("utf-8")
