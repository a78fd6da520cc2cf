"""Files as the first release wrote or read them. Never regenerate v1: a new format gets a v2.

In v2, the fleet's log is cut to 48 rows.
store.db.gz is from MLflow 3.16, the oldest that we support, with its artifact paths made relative.
"""

import gzip
import json
import math
import shlex
import shutil
import sqlite3
import sys
from contextlib import chdir, closing
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import experiments
import fdd
import orcsim
from experiments.cli import app
from experiments.storage import tracking
from experiments.storage.saved_runs import load_runs
from fdd.logs.table import read_table
from fdd.reliability import Diagnosis

SECOND = Path(__file__).parent / "v2"
ALONE = ["diagnoser=majority", "engine.workers=1"]


@pytest.fixture(autouse=True)
def _stored(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))


def answer(line):
    result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_a_plant_gives_the_power_that_it_was_designed_for():
    assert orcsim.solve(orcsim.load_plant("plant.yaml"))["W_exp"][0] == pytest.approx(50e3, 1e-3)


def test_instruments_keep_their_noise():
    answer(
        "simulate --plant plant.yaml instruments=instruments.yaml dataset.rows=100 "
        "engine.workers=1 --out new.parquet"
    )
    speed = pd.read_parquet("new.parquet")["N_exp"]
    assert speed.std() / 3000 == pytest.approx(0.001, rel=0.15)


@pytest.mark.parametrize("name", ["labelled.csv", "labelled.parquet", "parts"])
def test_a_data_set_opens_whole(name):
    rows, written = read_table(Path(name)).rows, pd.read_csv("labelled.csv")
    pd.testing.assert_frame_equal(rows, written, check_dtype=False, check_categorical=False)


def test_parquet_files_keep_their_units():
    for name in ("labelled.parquet", "parts", "tidy.parquet"):
        assert read_table(Path(name)).units["p_ev_ex"] == "Pa"


@pytest.mark.parametrize("name", ["history.csv", "tidy.parquet"])
def test_a_history_opens_whole_and_lines_up_with_its_truth(name):
    log, truth = fdd.read_log(name), fdd.read_log("history.truth.csv").table
    written = pd.read_csv("history.csv", index_col="time", parse_dates=True)
    pd.testing.assert_frame_equal(log.table, written, check_index_type=False, check_freq=False)
    assert list(truth.index) == list(written.index)


def test_a_map_leads_the_twin_to_the_fault_that_was_injected():
    Path("export.csv").write_text(Path("history.csv").read_text().replace("T_hf_su", "TI-101"))
    found = answer(
        "diagnose export.csv --plant r1234yf_50kw_lumped --map map.yaml --healthy ..2020-01-19 "
        "--no-track"
    )
    assert found["fault"] == "expander_efficiency"
    assert found["severity"] == pytest.approx(0.2, abs=0.02)


def test_a_tree_and_its_maintenance_log_give_the_probability_by_hand():
    both_pumps = (1 - math.exp(-((8760 / 20000) ** 2))) * (1 - math.exp(-8760e-5))
    expected = 1 - (1 - both_pumps) * (1 - 100 / 10000)
    assert answer("tree tree.yaml")["top_probability"] == pytest.approx(expected, rel=1e-3)


def test_a_diagnosis_enters_a_tree_unless_it_is_of_a_later_format():
    found = answer("tree tree.yaml --diagnosis diagnosis.json")
    assert found["inspection"][0]["event"] == "expander_efficiency"
    later = json.loads(Path("diagnosis.json").read_text()) | {"format_version": 1000}
    Path("later.json").write_text(json.dumps(later))
    with pytest.raises(ValueError, match="Upgrade orcfdd"):
        Diagnosis.read(Path("later.json"))


def test_life_data_keeps_its_counts():
    from scipy.stats import CensoredData, weibull_min

    lives = CensoredData([1200, 2100, 2100, 3400], right=[4000] * 3)
    shape, _, scale = weibull_min.fit(lives, floc=0)
    found = answer("weibull life.csv")
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=1e-3)


def test_a_folder_of_results_is_compared_with_every_number():
    answer("compare run --out both")
    key = ["diagnoser", "severity", "seed", "metric"]
    before, after = (pd.read_csv(f"{name}/results.csv").set_index(key) for name in ("run", "both"))
    pd.testing.assert_series_equal(after["value"].sort_index(), before["value"].sort_index())


def test_a_store_keeps_its_runs_through_mlflows_migration_and_takes_stored_results():
    from mlflow import MlflowClient
    from mlflow.db import commands

    Path("mlflow.db").write_bytes(gzip.decompress(Path("store.db.gz").read_bytes()))
    commands.main(["upgrade", f"sqlite:///{Path('mlflow.db').absolute()}"], standalone_mode=False)
    answer("track run --experiment later")
    store = MlflowClient(f"sqlite:///{Path('mlflow.db').absolute()}")
    old, new = (
        {
            run.info.run_name: (run.data.metrics, run.data.params)
            for run in store.search_runs([store.get_experiment_by_name(name).experiment_id])
        }
        for name in ("orcfdd", "later")
    )
    assert set(old) == {"standard", "lda", "majority"}
    assert old == new

    # Some schemas MLflow does not migrate by itself.
    Path("a%20b").mkdir()
    with closing(sqlite3.connect(shutil.copy("mlflow.db", "a%20b"))) as database, database:
        database.execute("UPDATE alembic_version SET version_num = 'earlier'")
    with chdir("a%20b"), pytest.raises(tracking.TrackingError, match="mlflow db upgrade sqlite"):
        tracking.log_runs("latest", load_runs(Path("../run"))[1])


def test_a_fleets_outcomes_are_compared():
    shutil.copytree(SECOND / "fleet", "fleet")
    assert "78 % of 40 faults" in answer("compare fleet --out fleets")["answer"]


def test_a_diagnosis_over_time_enters_a_tree():
    shutil.copytree(SECOND / "diagnosis", "found")
    found = answer("tree orc --diagnosis found/diagnosis.json")
    assert found["inspection"][0]["event"] == "evaporator_fouling"
    assert {"time", "kind", "name", "severity"} <= set(read_table(Path("found/health.csv")).rows)


def test_readings_and_claims_keep_their_columns():
    found = experiments.reproduce("jong", ["paper.samples=10", "engine.workers=1"])
    for name in ("readings.csv", "claims.csv"):
        assert set(pd.read_csv(SECOND / "jong" / name)) <= set(found.tables[name])


def test_a_written_fleet_opens_and_its_verdicts_are_scored():
    fleet = SECOND / "benchmarks/plants"
    (file,) = fleet.glob("plants/*.yaml")
    log = fdd.read_log(file.with_suffix(".csv"))
    assert len(log.table) == 48
    assert set(orcsim.load_plant(file).nominal_conditions) <= set(log.table)
    # The example calls every day healthy, so it misses the one fault and raises no false alarm.
    study = experiments.score(fleet / "example_verdicts.csv", f"{fleet}.truth", ALONE)
    assert study.leaderboard[["named", "false_alarms_a_year"]].to_numpy().tolist() == [[0, 0]] * 2


def test_a_written_task_is_scored():
    task = SECOND / "benchmarks/task"
    assert "label" in read_table(task / "train.csv").rows
    verdicts = read_table(task / "test.csv").rows[["row"]].assign(verdict="healthy")
    study = experiments.score(verdicts, f"{task}.truth", ALONE)
    assert study.leaderboard["balanced_accuracy"].tolist() == [0.25, 0.25]


@pytest.mark.parametrize("name", ["verdicts.csv", "verdicts.parquet"])
def test_the_verdicts_of_predict_are_scored(name):
    folder = SECOND / "verdicts"
    study = experiments.score(folder / name, folder / "blind.truth.csv", ALONE)
    # The files agree in every row.
    assert study.leaderboard["balanced_accuracy"].tolist() == [1, 0.25]
