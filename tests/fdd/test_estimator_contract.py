from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from fdd.diagnosers import SVM, Hybrid, Majority, ReliefSVM
from fdd.features import Columns, ReliefTop, Residuals, Union

SMALL_GRID = {"C": (1, 10), "gamma": 0.1, "folds": 2}


@parametrize_with_checks(
    [
        SVM(**SMALL_GRID),
        ReliefSVM(k=2, relief_rows=40, **SMALL_GRID),
        Hybrid(),
        Majority(),
        Columns(),
        ReliefTop(max_rows=40),
        Residuals(),
        Union([Columns([0]), StandardScaler()]),
    ]
)
def test_estimator_keeps_the_scikit_learn_contract(estimator, check):
    check(estimator)
