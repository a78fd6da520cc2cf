import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics
from sklearn.datasets import make_classification
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from fdd import InputError
from fdd.diagnosers import SVM, Hybrid, Majority, ReliefSVM
from fdd.metrics import score_verdicts
from fdd.stats.folds import stratified_folds


def test_the_grid_search_equals_scikit_learns():
    X, y = make_classification(90, 6, n_informative=4, n_classes=3, random_state=0)
    ours = SVM(C=(0.1, 10), gamma=(0.01, 1), folds=3).fit(X, y)
    theirs = GridSearchCV(
        make_pipeline(StandardScaler(), SVC(class_weight="balanced")),
        {"svc__C": (0.1, 10), "svc__gamma": (0.01, 1)},
        scoring="balanced_accuracy",
        cv=stratified_folds(y, None, 3, 0),
    ).fit(X, y)
    assert ours.grid_scores_.ravel() == pytest.approx(theirs.cv_results_["mean_test_score"])
    assert (ours.predict(X) == theirs.predict(X)).all()


@pytest.mark.parametrize("counts", [(31, 30), (47, 30), (50, 41, 33)])
def test_classes_far_apart_are_all_found_though_only_the_search_had_equally_many_of_each(counts):
    y = np.repeat(range(len(counts)), counts)
    X, fresh = np.random.default_rng(0).normal(size=(2, len(y), 2)) + 10 * y[:, None]
    assert SVM(gamma=0.001, search_rows=20 * len(counts)).fit(X, y).score(fresh, y) == 1


def test_relief_is_fitted_inside_the_folds():
    # Chosen on all rows, the best few of 300 noise columns would score about 0.75.
    rng, labels = np.random.default_rng(0), np.arange(40) % 2
    scores = [
        ReliefSVM(5, C=1, gamma=0.1, folds=3)
        .fit(rng.normal(size=(40, 300)), labels)
        .grid_scores_[0, 0]
        for _ in range(3)
    ]
    assert np.mean(scores) < 0.63


def test_the_search_keeps_runs_together():
    rng, runs = np.random.default_rng(0), np.repeat(np.arange(40), 5)
    X = rng.normal(size=(40, 8))[runs] + rng.normal(0, 0.01, (200, 8))
    leaky, honest = (
        SVM(10, 1).fit(X, runs % 2, groups).grid_scores_[0, 0] for groups in (None, runs)
    )
    assert leaky > 0.95
    assert honest < 0.7


def test_a_class_of_one_row_is_named():
    with pytest.raises(InputError, match="'rare' has one training row"):
        SVM().fit(np.arange(7.0)[:, None], ["common"] * 6 + ["rare"])


def toy_rows(signatures, scale, rows, rng):
    labels = np.repeat(list(signatures), rows)
    load = rng.uniform(1, 2, len(labels))
    shifts = scale * np.array([signatures[label] for label in labels])
    sensors = 100 * load[:, None] ** 2 + shifts + rng.normal(size=shifts.shape)
    return pd.DataFrame(sensors, columns=list("abc")).assign(load=load), labels


@pytest.mark.parametrize("scale", [0.2, 1, 5])
def test_hybrid_holds_below_and_above_its_training_severity(scale):
    signatures = {"healthy": (0, 0, 0), "leak": (40, 0, 0), "wear": (10, 40, 0)}
    rng = np.random.default_rng(0)
    hybrid = Hybrid(["load"]).fit(*toy_rows(signatures, 1, 50, rng))
    # At a fifth of the training severity the classes are still 8 σ apart.
    assert hybrid.score(*toy_rows(signatures, scale, 300, rng)) > 0.98


def test_hybrid_keeps_two_grades_of_one_fault_apart():
    signatures = {"healthy": (0, 0, 0), "mild": (10, 0, 0), "severe": (25, 4, 0)}
    rng = np.random.default_rng(0)
    hybrid = Hybrid(["load"]).fit(*toy_rows(signatures, 1, 50, rng))
    assert hybrid.score(*toy_rows(signatures, 1, 300, rng)) > 0.98


def test_the_baseline_breaks_a_tie_for_healthy():
    X = np.zeros((4, 1))
    assert Majority("ok").fit(X, ["a", "a", "ok", "ok"]).predict(X)[0] == "ok"
    assert Majority("ok").fit(X, ["a", "a", "a", "ok"]).predict(X)[0] == "a"


@given(st.lists(st.tuples(st.sampled_from("hab"), st.sampled_from("hab")), max_size=40))
def test_scores_equal_scikit_learns(pairs):
    truth, verdicts = np.array([*pairs, ("h", "a"), ("a", "a"), ("b", "h")]).T
    scores = score_verdicts(truth, verdicts, healthy="h")
    rates = metrics.confusion_matrix(truth != "h", verdicts != "h", normalize="true")
    assert scores["balanced_accuracy"] == pytest.approx(
        metrics.balanced_accuracy_score(truth, verdicts)
    )
    assert scores["macro_f1"] == pytest.approx(metrics.f1_score(truth, verdicts, average="macro"))
    assert scores["false_alarm_rate"] == pytest.approx(rates[0, 1])
    assert scores["missed_detection_rate"] == pytest.approx(rates[1, 0])


@given(st.integers(0, 1000), st.integers(2, 4))
def test_folds_test_every_row_once_and_never_split_a_run(seed, count):
    runs = np.random.default_rng(seed).integers(0, 24, 150)
    folds = stratified_folds(runs % 3, runs, count, seed)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(150))
    assert all(set(runs[train]).isdisjoint(runs[test]) for train, test in folds)
