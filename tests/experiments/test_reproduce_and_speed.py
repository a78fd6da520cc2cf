from pathlib import Path

import pandas as pd
import pytest


def test_hernandez_prints_table_6_beside_what_was_measured(orcfdd):
    settings = ["paper.seeds=1", "paper.ample_rows=12", "tracking.enabled=false"]
    one = {"grid": "as_listed", "draws": "fixed", "pump": "curve", "exchangers": "lumped"}
    settings += [f"paper.readings.{key}={value}" for key, value in one.items()]
    settings += ["paper.readings.scaling=each_set", "engine.workers=1"]
    printed = orcfdd("reproduce", "hernandez", *settings, "--out", "out", "--json").json
    table = pd.DataFrame(printed["table6"])
    assert (100 * table["paper"]).round(2).tolist() == [43.75, 85.71, 85.71] + [100] * 6
    measured = pd.read_csv("out/results.csv").query("method == 'paper'")["accuracy"]
    assert table["median"].round(9).tolist() == measured.round(9).tolist()
    # The paper's test sets have 16 and 56 rows, so accuracies are multiples of their inverses.
    assert (table["median"] * ([16, 56, 56] * 3)).round(6).mod(1).eq(0).all()
    third = ", ".join(f"{100 * accuracy:.0f}" for accuracy in table["median"][6:])
    assert printed["claims"][2]["ours"] == f"{third} %"
    assert Path("out/report.html").read_text("utf-8").count("<img") == 7
    readings = pd.read_csv("out/readings.csv").dropna(subset="printed")
    assert readings.query("primary")["value"].tolist() == pytest.approx(table["median"].tolist())
    assert set(readings.query("not leak")["scaling"]) == {"training_set"}


def test_an_unknown_paper_gets_a_suggestion(orcfdd):
    assert "Did you mean 'hernandez'" in orcfdd("reproduce", "hernandes").err


def test_speed_times_a_peer_that_solves_the_same_plant(orcfdd):
    result = orcfdd(
        "speed",
        "simulator",
        "logs",
        "--points",
        "1000",
        "--peer-points",
        "2",
        "--no-memory",
        "--log-years",
        "0.02",
        "--json",
    ).json
    timings = result["timings"]
    assert [(row["solver"], row["solved"]) for row in timings] == [
        ("TESPy", 1),
        *[("orcsim", 1)] * 7,
    ]
    # TESPy uses IF97 water here, whose heat capacity is up to 0.1 % off.
    assert timings[0]["power_difference"] < 2e-3
