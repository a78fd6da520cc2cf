"""Diagnosers: scikit-learn estimators from features to a verdict."""

from fdd.diagnosers.clustering import Clustering
from fdd.diagnosers.dynamic import Dynamic
from fdd.diagnosers.hybrid import Hybrid
from fdd.diagnosers.majority import Majority
from fdd.diagnosers.one_class import OneClassSVMs
from fdd.diagnosers.pca_monitor import PCAMonitor
from fdd.diagnosers.self_training import SelfTraining
from fdd.diagnosers.shifts import LargestShift
from fdd.diagnosers.signature_tests import Cusum, ZTest
from fdd.diagnosers.svm import SVM, ReliefSVM
from fdd.diagnosers.twin import Twin

__all__ = [
    "SVM",
    "Clustering",
    "Cusum",
    "Dynamic",
    "Hybrid",
    "LargestShift",
    "Majority",
    "OneClassSVMs",
    "PCAMonitor",
    "ReliefSVM",
    "SelfTraining",
    "Twin",
    "ZTest",
]
