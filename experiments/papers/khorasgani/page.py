"""Table 4 of Khorasgani et al. beside our readings of it, and the verdicts on a test run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.benchmark.tasks.base import Rows
from experiments.papers.khorasgani import turbine
from experiments.papers.khorasgani.claims import PUBLISHED, pair, rates_of, table_four
from experiments.papers.khorasgani.readings import RATES
from experiments.papers.readings import page as readings
from experiments.papers.readings.survey import Survey
from experiments.report.drawing import COLOURS, Picture
from experiments.report.page import Cell, Grid, Notes, Page, Row, Section

_SAMPLES_DRAWN = 8000
_TITLES = {"literal": "Primary reading", "improved": "Our improved method"}
_RATE_NAMES = dict(zip(RATES, ("False positives", "False negatives"), strict=True))


def paper_page(
    survey: Survey, means: pd.DataFrame, verdicts: Mapping[str, pd.DataFrame], test: Rows
) -> Page:
    """Return the page. `means` holds the metrics by method and feature set."""
    agreeing = [
        reading
        for reading in survey.readings
        if all(table_four(name, survey.runs[reading]).holds for name in PUBLISHED)
    ]
    verdict = "reproduces" if survey.primary in agreeing else "does not reproduce"
    answer = (
        f"Table 4 {verdict} by the primary reading, which gives the hybrid method "
        f"{pair(rates_of(survey.runs[survey.primary], 'Hybrid'))} false positives / negatives, "
        f"against the printed {pair(PUBLISHED['Hybrid'])}. Of the {len(survey.readings)} readings "
        f"tried, the whole table is reproduced under {len(agreeing) or 'none'}."
    )
    labels = {f"{n}.{rate}": [n, words] for n in PUBLISHED for rate, words in _RATE_NAMES.items()}
    caption = f"Table 4, in per cent. Ours are means over {len(survey.seeds)} seeds."
    table = readings.comparison(survey, "table_4", ["Features", "Rate"], labels, caption, 2)
    torque = (
        f"The paper gives no rotor torque. Ours holds the generator at {turbine.OMEGA_G:g} rad/s. "
        "Every reading drops Equation 3's minus sign, and has the generator's speed in Equation 4."
    )
    improved = (
        "Our improved method is not the paper's, and is never judged. It has signed parity "
        "relations in place of GKSV, and the corrected observers. Each is averaged over the last "
        "0.1 s and taken as the logarithm of its size, and the classes are weighed equally."
    )
    curves = {
        "false_negatives": ("False negatives of the hybrid method", [f"Hybrid.{RATES[1]}"]),
        "false_positives": (
            "False positives, mean of the three",
            [f"{n}.{RATES[0]}" for n in PUBLISHED],
        ),
    }
    return Page(
        "Khorasgani et al.: a hybrid diagnoser for a wind turbine",
        answer,
        [table, Notes([*readings.notes(survey), torque])],
        [
            readings.section(survey, curves),
            Section("By fault, beside an improved method", [improved, _by_fault(means)]),
            Section("The test run", [_timeline(test, verdicts)]),
        ],
    )


def _by_fault(means: pd.DataFrame) -> Grid:
    rows: list[Row] = []
    for method, title in _TITLES.items():
        for name in PUBLISHED:
            metrics = means.loc[(method, name)]
            recalls = [metrics[f"recall/{fault}"] for fault in turbine.FAULTS]
            cells = [Cell(f"{100 * recall:.1f}", shade=recall - 1) for recall in recalls]
            rows.append([title, name, *(f"{100 * metrics[rate]:.2f}" for rate in RATES), *cells])
    faults = [fault.replace("_", " ") for fault in turbine.FAULTS]
    caption = (
        "In per cent: alarms among healthy samples, wrong verdicts among faulty ones, and each "
        "fault's samples that were named rightly. All test samples count here, so the rates may "
        "differ a little from Table 4's."
    )
    header = ["Method", "Features", *_RATE_NAMES.values(), *faults]
    return Grid(header, rows, caption, labels=2, name="by_fault")


def _timeline(test: Rows, verdicts: Mapping[str, pd.DataFrame]) -> Picture:
    classes, every = ["healthy", *turbine.FAULTS], max(len(test.labels) // _SAMPLES_DRAWN, 1)
    seconds = test.readings.index.get_level_values("row")[::every] * turbine.STEP
    columns = {name: test.readings[name] for name in ("omega_g1", "omega_g2")}
    columns |= {"label": test.labels} | {name: rows["verdict"] for name, rows in verdicts.items()}
    data = pd.DataFrame({name: np.asarray(values)[::every] for name, values in columns.items()})

    def draw(figure: Figure) -> None:
        top, *others = figure.subplots(1 + len(verdicts), sharex=True)
        for name in ("omega_g1", "omega_g2"):
            top.plot(seconds, data[name], lw=0.6, label=name, rasterized=True)
        top.set(title="Generator speed", ylabel="rad/s")
        top.legend()
        for axes, method in zip(others, verdicts, strict=True):
            true, named = (data[name].map(classes.index) for name in ("label", method))
            axes.plot(seconds, true, color="#8c959f", lw=1, label="True")
            axes.plot(seconds, named, ".", ms=3, color=COLOURS[1], label="Verdict", rasterized=True)
            axes.set_yticks(range(len(classes)), classes)
            axes.set_title(_TITLES[method])
        others[-1].legend(loc="upper center")
        others[-1].set_xlabel("Time [s]")

    caption = f"The hybrid method on the first seed's test run; one sample in {every} is drawn."
    return Picture("test_run", caption, data.assign(seconds=seconds), draw, (10, 7))
