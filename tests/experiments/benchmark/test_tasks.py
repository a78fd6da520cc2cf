"""The twin, the ceiling and the tasks beyond the standard one, as a user runs them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from experiments.benchmark.tasks.simulated import Simulation
from experiments.config.plan import make_plans
from orcsim import solve

LUMPED = "plant=r1234yf_50kw_lumped"


@pytest.fixture
def quick(quick, monkeypatch):
    """These tests read no figure: ours are still drawn, but matplotlib does not render them."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    return quick


def scores(diagnoser, metric, out="out"):
    table = pd.read_csv(f"{out}/results.csv")
    return (
        table.query("diagnoser == @diagnoser and metric == @metric")
        .groupby("severity")["value"]
        .mean()
    )


def test_the_twin_names_and_sizes_faults_and_stays_under_the_ceiling(orcfdd, quick):
    sizes = ["task.train.rows=50", "task.test.rows=300", "task.test.severities=[0.02,0.05,0.5]"]
    printed = orcfdd("run", *quick, *sizes, "diagnoser=twin", "--out", "out", "--json").json
    accuracy, ceiling = scores("twin", "balanced_accuracy"), pd.read_csv("out/ceiling.csv")
    assert accuracy[[0.05, 0.5]].min() > 0.97
    assert (accuracy.to_numpy() <= ceiling["balanced_accuracy"]).all()
    assert scores("twin", "severity_error").max() < 0.01
    assert scores("twin", "severity_coverage")[[0.05, 0.5]].between(0.85, 0.95).all()
    assert [row["diagnoser"] for row in printed["leaderboard"]] == ["twin", "majority"]


def test_the_ceiling_is_the_bayes_accuracy_where_that_has_a_closed_form(orcfdd, quick, lumped):
    """At fixed conditions, wear moves the pump's speed alone, whose noise is 0.1 %."""
    fixed = [f"task.conditions.{name}.sd=0" for name in ("T_hf_su", "T_cf_su")]
    task = ["task.faults=pump_wear", "task.test.severities=0.005", "task.test.rows=4000"]
    ceiling = orcfdd("run", *quick, LUMPED, *fixed, *task, "--json").json["ceiling"]
    shift = solve(lumped, faults={"pump_wear": 0.005})["N_pp"][0] / 2400 - 1
    assert ceiling[0]["balanced_accuracy"] == pytest.approx(norm.cdf(shift / 0.002), abs=0.012)
    # Neyman and Pearson's test, between two normal distributions.
    power = norm.cdf(shift / 0.001 - norm.isf(0.03))
    assert ceiling[0]["balanced_accuracy_at_limit"] == pytest.approx((0.97 + power) / 2, abs=0.025)


def test_a_diagnoser_above_the_ceiling_is_called_a_leak(orcfdd, quick):
    Path("cheat.py").write_text(
        "import numpy as np\n"
        "class Cheat:\n"
        "    def fit(self, X, y): self.order = list(dict.fromkeys(y))\n"
        "    def predict(self, X): return np.repeat(self.order, len(X) // 4)\n"
    )
    Path("cheat.yaml").write_text("_target_: cheat.Cheat")
    keys = [LUMPED, "diagnoser=[cheat.yaml,lda]", "task.test.severities=0.005", "task.test.rows=50"]
    notes = orcfdd("run", *quick, *keys, "--json").json["notes"]
    assert [note.split()[0] for note in notes if "beats the oracle" in note] == ["cheat"]


def test_the_field_task_is_as_defined():
    (plan,) = make_plans(["task=field", LUMPED, "task.seeds=1", "task.test.rows=40"])
    task, sheet = Simulation("field", plan.settings, plan.settings.task), plan.settings.campaign(0)
    (split,) = task.splits()
    measured = split.sources["measured"]
    assert measured.labels.tolist() == ["healthy"] * 500
    warming = split.test.readings["T_cf_su"].mean() - measured.readings["T_cf_su"].mean()
    assert warming == pytest.approx(6, abs=0.5)
    assert len(set(split.test.labels)) == 8
    assert task.context.plant_model.plant == sheet.plant

    real = plan.settings.task.real
    built = [real.built(plan.settings.campaign(seed)) for seed in range(200)]
    films = [campaign.plant.condenser.htc_factor for campaign in built]
    efficiencies = [campaign.plant.pump.eta_isentropic for campaign in built]
    assert (min(films), max(films)) == pytest.approx((0.85, 1.15), abs=0.01)
    assert (min(efficiencies), max(efficiencies)) == pytest.approx((0.67, 0.73), abs=0.002)
    moved = [real.later(campaign).offsets["m_wf"] - campaign.offsets["m_wf"] for campaign in built]
    assert np.std(moved) == pytest.approx(0.005, rel=0.15)


@pytest.mark.parametrize("task", ["field", "sensor_faults", "double_faults", "unknown_fault"])
def test_the_twin_works_on_each_task(orcfdd, quick, task):
    keys = [f"task={task}", LUMPED, "task.train.rows=50", "task.test.rows=30", "diagnoser=twin"]
    assert orcfdd("run", *quick, *keys, "task.test.severities=0.05", "--out", "out").status == 0
    assert scores("twin", "balanced_accuracy")[0.05] > 0.93


def test_few_labels_sweeps_its_share_and_the_unlabelled_rows_help(orcfdd, quick):
    keys = ["task=few_labels", LUMPED, "task.train.rows=100", "task.test.rows=100"]
    keys += ["task.test.severities=0.03", "diagnoser=[self_training,labels_only]"]
    variants = [plan.variant for plan in make_plans([*quick, *keys])]
    assert (len(set(variants)), variants[0]) == (6, "task.train.labelled=0.01")
    board = orcfdd("run", *quick, *keys, variants[0], "--json").json["leaderboard"]
    fewest = {row["diagnoser"]: row["balanced_accuracy"] for row in board}
    assert fewest["self_training"] > fewest["labels_only"] + 0.1


def test_every_decision_runs_or_declines_on_noise_free_rows(orcfdd, quick):
    names = "twin,z_test,cusum,pca_monitor,clustering,one_class,self_training,dynamic,causal"
    keys = [LUMPED, f"diagnoser=[{names}]", "instruments=ideal", "task.train.rows=30"]
    printed = orcfdd("run", *quick, *keys, "--json").json
    assert set(printed["declined"]) == {"cusum", "dynamic", "causal"}
    assert "batches of 50 test rows" in printed["declined"]["causal"]
    assert "time order" in printed["declined"]["cusum"]
    assert any(note.startswith("Constant") and "m_hf" in note for note in printed["notes"])
    assert any("p_ev_ex duplicates p_ev_su" in note for note in printed["notes"])
    assert printed["leaderboard"][0]["balanced_accuracy"] == 1


def test_new_feature_sets_combine(orcfdd, quick):
    union = "features=[pca,mutual_information,expert,parity,identified]"
    board = orcfdd("run", *quick, LUMPED, "task.train.rows=40", union, "--json").json["leaderboard"]
    assert board[0]["balanced_accuracy"] == 1


def test_measured_healthy_rows_blend_with_simulated_faults(orcfdd):
    orcfdd("simulate", LUMPED, "dataset.rows=80", "--out", "all.csv")
    table = pd.read_csv("all.csv").drop(columns=["N_pp", "T_cf_ex"]).assign(vibration=1.0)
    table["side"] = np.where(
        (table["label"] == "healthy") & (table.index % 2 == 0), "train", "test"
    )
    table.to_csv("rig.csv", index=False)
    flags = ["--data", "rig.csv", "--label", "label", "--split", "side", "tracking.enabled=false"]
    keys = ["task=blended", LUMPED, "task.seeds=1", "diagnoser=lda"]
    printed = orcfdd("run", *flags, *keys, "diagnoser=[twin,lda]", "--json").json
    assert min(row["balanced_accuracy"] for row in printed["leaderboard"][:2]) > 0.95
    (note,) = (note for note in printed["notes"] if "blended on" in note)
    assert "N_pp" not in note
    assert "vibration" not in note
    alone = orcfdd("run", *flags, *keys, "diagnosers.lda._data_=measured", "--json").json
    assert "one class" in alone["declined"]["lda"]
    table.assign(p_ev_ex=table["p_ev_ex"] / 1e5).to_csv("rig.csv", index=False)
    assert "Give it in Pa" in orcfdd("run", *flags, *keys).err


def test_time_sorts_a_shuffled_table_into_its_runs(orcfdd):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"run": np.repeat(range(6), 100), "t": np.tile(range(100), 6)})
    table["label"] = np.where(table["t"] < 50, "healthy", "leak")
    table["x"] = rng.standard_normal(600) + 1.5 * (table["t"] >= 50)
    table.sample(frac=1, random_state=0).to_csv("rig.csv.gz", index=False)
    flags = ["--data", "rig.csv.gz", "--label", "label", "--group", "run", "--time", "t"]
    keys = ["diagnoser=cusum", "task.seeds=1", "tracking.enabled=false", "--out", "out"]
    assert orcfdd("run", *flags, *keys).status == 0
    found = (
        pd.read_csv("out/results.csv").query("diagnoser == 'cusum'").set_index("metric")["value"]
    )
    # Wald's approximation: the limit of 4.6 over a drift of 1 a row.
    assert 2 < found["detection_delay"] < 8
    assert found["false_positive_rate"] < 0.05


def test_sensors_finds_the_smallest_fault_and_the_pairs_that_look_alike(orcfdd):
    flags = ["--faults", "pump_wear,N_pp_gain,expander_efficiency", "--best", "2"]
    fixed = [f"task.conditions.{name}.sd=0" for name in ("T_hf_su", "T_cf_su")]
    printed = orcfdd("sensors", LUMPED, *fixed, *flags, "--json").json
    expected = 0.001 * (norm.ppf(0.95) + norm.ppf(0.9))
    assert printed["smallest_severity"]["N_pp_gain"] == pytest.approx(expected, rel=1e-3)
    assert printed["confused"] == [["pump_wear", "N_pp_gain"], ["N_pp_gain", "pump_wear"]]
    assert printed["best"][2]["sensors"] == "N_pp W_exp"


def test_sensors_refuses_a_severity_of_nothing(orcfdd):
    result = orcfdd("sensors", "--severity", "0")
    assert (result.status, "fraction above 0" in result.err) == (2, True)


def test_khorasgani_prints_table_4_beside_both_of_ours(orcfdd):
    keys = ["task.seeds=1", "task.every=10", "task.training_rows=5000", "tracking.enabled=false"]
    one = {"counting": "isolated", "test_gains": "as_printed", "observer": "as_printed"}
    keys += [
        f"paper.readings.{key}={value}" for key, value in (one | {"noise": "variance"}).items()
    ]
    printed = orcfdd("reproduce", "khorasgani", *keys, "engine.workers=1", "--json").json
    hybrid = pd.DataFrame(printed["table4"]).query("features == 'Hybrid'").set_index("method")
    rates = hybrid.drop(columns="features")
    assert rates.loc["paper"].tolist() == [0.005, 0.067]
    assert (rates.loc["improved"] < rates.loc["paper"]).all()
    assert rates.index.tolist() == ["paper", "literal", "improved"]
    (claim,) = (claim for claim in printed["claims"] if "Table 4, Hybrid" in claim["statement"])
    assert (
        f"{100 * rates.loc['literal', 'false_negative_rate']:.2f} %, missing 2 of" in claim["ours"]
    )


def test_histories_are_scored_by_the_component_of_their_suspects(orcfdd):
    task = ["task=histories", "task.faults=[pump_wear,condenser_fouling]", "task.history.step=12h"]
    names = "diagnoser=[causal,largest_shift,largest_residual,twin,svm]"
    keys = [LUMPED, names, "task.seeds=1", "tracking.enabled=false", "engine.workers=1"]
    keys += ["diagnosers.causal.chains=1", "diagnosers.causal.iterations=300"]
    printed = orcfdd("run", *task, *keys, "--out", "out", "--json").json
    assert "labelled faults" in printed["declined"]["svm"]
    verdicts = pd.read_parquet("out/predictions.parquet").pivot(
        index="label", columns="diagnoser", values="verdict"
    )
    assert verdicts.loc["pump_wear", ["causal", "largest_residual", "twin"]].tolist() == [
        "N_pp",
        "N_pp",
        "pump_wear",
    ]
    assert set(verdicts.loc["healthy"]) == {"healthy"}
    for name in ("causal", "twin"):
        assert scores(name, "first_three")[0.3] == scores(name, "balanced_accuracy")[0.3] == 1
    assert scores("majority", "first_three")[0.3] == 0
