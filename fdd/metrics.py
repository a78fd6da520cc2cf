"""Scores of a set of verdicts. All are fractions."""

import numpy as np
from numpy.typing import ArrayLike


def score_verdicts(
    truth: ArrayLike, verdicts: ArrayLike, healthy: object = None
) -> dict[str, float]:
    """Balanced accuracy, accuracy, macro F1 and each class's recall.

    Averages run over the classes in `truth`. Given the `healthy` label there are two more: the
    share of healthy rows called anything else, and the share of faulty rows called healthy. A
    rate with no rows behind it is left out.
    """
    truth, verdicts = np.asarray(truth), np.asarray(verdicts)
    right = truth == verdicts
    recalls, f1 = {}, []
    for label in np.unique(truth).tolist():
        members = truth == label
        recalls[f"recall/{label}"] = right[members].mean()
        f1.append(2 * right[members].sum() / (members.sum() + (verdicts == label).sum()))
    scores = {
        "balanced_accuracy": np.mean(list(recalls.values())),
        "accuracy": right.mean(),
        "macro_f1": np.mean(f1),
    }
    if healthy is not None:
        is_healthy, called_healthy = truth == healthy, verdicts == healthy
        if is_healthy.any():
            scores["false_alarm_rate"] = (~called_healthy[is_healthy]).mean()
        if not is_healthy.all():
            scores["missed_detection_rate"] = called_healthy[~is_healthy].mean()
    return {name: float(value) for name, value in (scores | recalls).items()}
