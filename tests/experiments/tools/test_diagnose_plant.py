"""With a plant file, the tracker's story is the whole diagnosis."""

import numpy as np
import pandas as pd
import pytest
import yaml

import experiments
import orcsim
from orcsim.plant.files import with_values

PLANT = "r1234yf_50kw_lumped"
SENSORS = ["T_hf_su", "T_cf_su", "T_hf_ex", "T_cf_ex", "m_wf", "W_exp", "W_pp"]
SENSORS += ["T_ev_ex", "p_ev_ex", "T_cd_su", "p_cd_su", "p_cd_ex"]


def logged(step, m_cf=None, **faults):
    """240 rows, whose flows of source and sink are not logged. A fault is (severity, rows)."""
    rng, rows = np.random.default_rng(0), np.arange(240)
    conditions = pd.DataFrame(
        {"T_hf_su": rng.normal(363, 3, 240), "T_cf_su": rng.normal(283, 2, 240)}
    )
    if m_cf is not None:
        conditions["m_cf"] = m_cf * orcsim.load_plant(PLANT).sink.m
    severities = {name: size * np.isin(rows, when) for name, (size, when) in faults.items()}
    log = orcsim.solve(orcsim.load_plant(PLANT), conditions, severities)[SENSORS]
    log *= rng.normal(1, [1e-4 if name[0] == "T" else 2e-3 for name in SENSORS], log.shape)
    return log.set_axis(pd.date_range("2024-01-01", periods=240, freq=step, name="time"))


def test_a_log_that_begins_dirty_has_its_fault_named_and_costed():
    log = logged("8h", evaporator_fouling=(0.3, range(60)))
    found = experiments.diagnose(log, plant=PLANT).to_dict()
    (period,), (recovery,) = found["periods"], found["recoveries"]
    assert (period["start"][:10], period["ongoing"]) == ("2024-01-01", False)
    assert (recovery["time"][:10], recovery["fault"]) == ("2024-01-21", "evaporator_fouling")
    # In a lumped exchanger, the severity of fouling is the share of UA that is lost.
    assert found["faults"][0]["ua_loss"] == pytest.approx(0.3, abs=0.04)
    assert next(loss["cause"] for loss in found["losses"]) == "evaporator_fouling"
    assert (found["alarm"], found["power_loss"]["loss"]) == (False, 0)


def test_a_log_whose_cooling_water_is_turned_up_did_not_begin_dirty():
    log = logged("8h", m_cf=np.where(np.arange(240) < 120, 0.7, 1))
    found = experiments.diagnose(log, plant=PLANT).to_dict()
    assert any("fitted to the rows from 2024-01-01" in text for text in found["notes"])
    assert not found["periods"]


def test_five_days_show_a_fault_and_then_a_new_one_in_a_sensor():
    log = logged("30min", pump_efficiency=(0.2, range(130, 240)))
    log.loc["2024-01-05":, "p_cd_ex"] *= 1.05
    result = experiments.diagnose(log, plant=PLANT, since="2024-01-04")
    found = result.to_dict()
    sizes = {fault["fault"]: fault["severity"] for fault in found["faults"]}
    assert sizes == pytest.approx({"pump_efficiency": 0.2, "p_cd_ex_bias": 0.05}, rel=0.1)
    assert found["answer"].startswith("Fault pump_efficiency")
    assert "'p_cd_ex' reads" in found["answer"]
    assert [period["start"][:10] for period in found["new"]["periods"]] == ["2024-01-05"]
    assert set(result.health["kind"]) == {"component", "condition", "sensor"}


def test_an_hour_is_too_brief_for_the_model_and_says_so():
    found = experiments.diagnose(logged("15s"), plant=PLANT).to_dict()
    assert (found["verdict"], found["fault"]) == ("cannot tell", None)
    assert any("plant model was not used" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("name", "told"), [("healthy", []), ("step", [("2025-02-04", "expander_efficiency")])]
)
def test_a_plant_unlike_its_data_sheet_is_told_as_it_is(reference_data, name, told):
    folder = reference_data / "unlike_plants"
    sheet = yaml.safe_load((folder / "truth.yaml").read_text("utf-8"))[name]["design"]
    plant = orcsim.design_plant(**{key.replace("-", "_"): value for key, value in sheet.items()})
    plant = with_values(plant, {"expander.generator_efficiency": 0.93})
    log = pd.read_csv(folder / f"{name}.csv.gz")[::5]  # Every fifth hour, to be quick.
    found = experiments.diagnose(log, plant=plant).to_dict()
    assert [(p["start"][:10], p["twin"]["fault"]) for p in found["periods"]] == told
    assert found["answer"].startswith("Fault expander_efficiency" if told else "No fault found")
    assert found["severity"] == (pytest.approx(0.05, abs=0.01) if told else None)
