"""Diagnosers: scikit-learn classifiers from features to a verdict."""

from fdd.diagnosers.hybrid import Hybrid
from fdd.diagnosers.majority import Majority
from fdd.diagnosers.svm import SVM, ReliefSVM

__all__ = ["SVM", "Hybrid", "Majority", "ReliefSVM"]
