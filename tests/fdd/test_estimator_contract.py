from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from fdd import diagnosers, features

SMALL_GRID = {"C": (1, 10), "gamma": 0.1, "folds": 2}
IN_TIME_ORDER = dict.fromkeys(
    ["check_methods_sample_order_invariance", "check_methods_subset_invariance"],
    "A row's result depends on the rows before it",
)
EXCUSED = dict.fromkeys(("Windows", "Observer", "Cusum", "Dynamic"), IN_TIME_ORDER)
EXCUSED["PCAMonitor"] = {"check_classifiers_classes": "It detects faults, and names none"}


@parametrize_with_checks(
    [
        diagnosers.SVM(**SMALL_GRID),
        diagnosers.ReliefSVM(k=2, relief_rows=40, **SMALL_GRID),
        diagnosers.Hybrid(),
        diagnosers.Majority(),
        diagnosers.ZTest(),
        diagnosers.Cusum(),
        diagnosers.PCAMonitor(),
        diagnosers.Clustering(),
        diagnosers.OneClassSVMs(),
        diagnosers.SelfTraining(),
        diagnosers.Dynamic((1,), trees=3),
        features.Columns(),
        features.ReliefTop(max_rows=40),
        features.Residuals(),
        features.PrincipalComponents(),
        features.MutualInformationTop(),
        features.Parity(),
        features.Observer(),
        features.Windows(),
        features.Union([features.Columns([0]), StandardScaler()]),
    ],
    expected_failed_checks=lambda estimator: EXCUSED.get(type(estimator).__name__, {}),
)
def test_estimator_keeps_the_scikit_learn_contract(estimator, check):
    check(estimator)
