"""The answer of a study: who won, and by how much."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.benchmark.scores import RANKED_BY, leaderboard, on_batches, on_rows, over_seeds
from experiments.benchmark.scoring.metrics import ALARM_LIMIT, BATCH_ACCURACY, HELD_ACCURACY
from experiments.benchmark.tasks.batches import BATCH_ROWS
from experiments.config.plan import BASELINE
from experiments.report.page import Cell, Grid
from experiments.wording import listed, percent

_MOST_NAMED = 4


def spread_cell(mean: float, sd: float = np.nan, shade: float = 0.0) -> Cell:
    """Return a fraction in per cent, with its standard deviation if it has one."""
    if np.isnan(mean):
        return Cell("–")
    return Cell(f"{100 * mean:.1f}", "" if np.isnan(sd) else f"± {100 * sd:.1f}", shade)


def leaderboard_grid(scores: pd.DataFrame) -> Grid:
    board = leaderboard(scores)
    severities = sorted(scores["severity"].dropna().unique())
    swept = (scores["variant"] != "").any()
    curves = over_seeds(scores, RANKED_BY, ["severity"])
    by_severity = {
        key: spread_cell(mean, sd, mean**4)
        for key, mean, sd in curves[["mean", "std"]].itertuples()
    }
    rows = [
        [
            *key[1 if swept else 2 :],
            spread_cell(row[RANKED_BY], row[f"{RANKED_BY}_sd"]),
            *(by_severity.get((*key, severity), spread_cell(np.nan)) for severity in severities),
            spread_cell(row["false_alarm_rate"]),
        ]
        for key, row in board.iterrows()
    ]
    if swept:  # A variant is named once, so that its rows read as a group.
        for row, is_repeat in zip(rows, board.reset_index().duplicated("variant"), strict=True):
            row[0] = "" if is_repeat else row[0]
    names = ["Variant", "Diagnoser", "Features"] if swept else ["Diagnoser", "Features"]
    header = [*names, "Overall", *(f"at {percent(s)}" for s in severities), "False alarms"]
    seeds = scores["seed"].nunique()
    spread = f"mean ± standard deviation over {seeds} seeds" if seeds > 1 else "one seed"
    caption = (
        f"Balanced accuracy in per cent{', by test severity' if severities else ''}: {spread}. "
        "False alarms are the per cent of healthy cases called faulty."
    )
    if BATCH_ACCURACY in board:
        header.append("Batches")
        for row, accuracy in zip(rows, board[BATCH_ACCURACY], strict=True):
            row.append(spread_cell(accuracy))
        caption += f" Batches is the balanced accuracy by component on {BATCH_ROWS} rows at a time."
    return Grid(header, rows, caption, labels=len(names), name="leaderboard")


def batch_grids(scores: pd.DataFrame) -> list[Grid]:
    """Return the leaderboard on batches, if there are any."""
    if (batches := on_batches(scores)).empty:
        return []
    grid = leaderboard_grid(batches)
    caption = f"One verdict, healthy or a component, on each batch of {BATCH_ROWS} rows."
    return [replace(grid, caption=f"{caption} {grid.caption}", name="leaderboard_batches")]


def ceiling_line(ceilings: pd.DataFrame) -> list[str]:
    """Return what an oracle reaches, where every variant has the same one."""
    sentences = []
    for metric in (RANKED_BY, HELD_ACCURACY):
        means = ceilings.groupby(["variant", "severity"])[metric].mean().unstack().drop_duplicates()
        if len(means) != 1:
            break
        levels = [f"{100 * best:.1f} at {percent(s)}" for s, best in means.iloc[0].items()]
        if metric == RANKED_BY:
            opening = "The ceiling, for an oracle that knows the plant and the severity"
        else:
            opening = f"With its false alarms held to {percent(ceilings[ALARM_LIMIT].max())}"
        sentences.append(f"{opening}: {listed(levels)}.")
    return [" ".join(sentences)] if sentences else []


def finding(scores: pd.DataFrame, is_one_problem: bool) -> str:
    """Return who leads on single rows, and who on batches."""
    rows, batches = on_rows(scores), on_batches(scores)
    judge = answer if is_one_problem else answer_by_variant
    if batches.empty:
        return judge(rows)
    if (rows["diagnoser"] == BASELINE).all():
        return f"On batches of {BATCH_ROWS} rows: {judge(batches)}"
    if not is_one_problem:
        return judge(rows)
    means = leaderboard(batches)[RANKED_BY].droplevel(["task", "variant"])
    firsts = [f"{name} ({of})" for name, of in means.index[np.isclose(means, means.max())].unique()]
    return (
        f"{judge(rows)} On batches of {BATCH_ROWS} rows, the best is {percent(means.max(), 1)}, by "
        f"{listed(firsts, _MOST_NAMED)}."
    )


def answer_by_variant(scores: pd.DataFrame) -> str:
    """Return who is ahead within each variant. An easier variant's scores make nobody a winner."""
    firsts, ranges, close = dict[str, str](), dict[str, list[float]](), 0
    for variant, board in leaderboard(scores).groupby("variant", sort=False):
        rivals = board.droplevel(["task", "variant"])
        means = rivals[RANKED_BY]
        if means.get(BASELINE, pd.Series([-1.0])).max() >= means.iloc[0]:
            name = "the baseline"
        else:
            name = "{} ({})".format(*rivals.index[0])
            close += bool(_within_spread(rivals))
        firsts[str(variant)] = name
        ranges.setdefault(name, []).append(means.iloc[0])
    text = f"The {len(firsts)} variants are different problems, so each is ranked by itself. "
    if len(ranges) == 1:
        ((name, scored),) = ranges.items()
        ends = [
            f"{percent(score, 1)} ({list(firsts)[scored.index(score)]})"
            for score in (min(scored), max(scored))
        ]
        span = " to ".join(ends) if min(scored) < max(scored) else percent(scored[0], 1)
        text += f"First in each is {name}, with a balanced accuracy of {span}."
    elif len(firsts) <= _MOST_NAMED:
        text += f"First is {listed([f'{name} at {variant}' for variant, name in firsts.items()])}."
    else:
        counts = Counter(firsts.values()).most_common()
        text += f"First is {listed([f'{name} in {n}' for name, n in counts], _MOST_NAMED)}."
    if close:
        where = "each" if close == len(firsts) else f"{close} of them"
        text += f" In {where}, the margin is within the spread over seeds."
    return text


def _within_spread(rivals: pd.DataFrame) -> list[str]:
    """Return those that the first of `rivals` beats by no more than the spread over seeds."""
    gap = rivals[RANKED_BY].iloc[0] - rivals[RANKED_BY]
    spread = rivals[f"{RANKED_BY}_sd"].fillna(0)
    close = rivals.index[1:][(gap <= np.hypot(spread, spread.iloc[0]))[1:]]
    return [f"{name} ({columns})" for name, columns in close]


def answer(scores: pd.DataFrame) -> str:
    """Return the winner of variants on the same rows, and whether its lead is within the noise."""
    board = leaderboard(scores).sort_values(RANKED_BY, ascending=False, kind="stable")
    (_, variant, diagnoser, features), best = board.index[0], board.iloc[0]
    rivals = board.xs(variant, level="variant").droplevel("task")
    baseline = rivals.loc[BASELINE, RANKED_BY].iloc[0] if BASELINE in rivals.index else np.nan
    if best[RANKED_BY] <= baseline:
        return f"No diagnoser beats the baseline's balanced accuracy of {percent(baseline, 1)}."
    where = f" with {variant}" if variant else ""
    mean = " over all severities" if scores["severity"].nunique() > 1 else ""
    alarms = best["false_alarm_rate"]
    text = (
        f"{diagnoser} (features: {features}){where} leads: balanced accuracy "
        f"{percent(best[RANKED_BY], 1)}{mean}, against {percent(baseline, 1)} for the baseline"
        f"{'' if np.isnan(alarms) else f', with {percent(alarms, 1)} false alarms'}."
    )
    if close := _within_spread(rivals):
        text += f" Its lead over {listed(close, _MOST_NAMED)} is within the spread over seeds."
    return text
