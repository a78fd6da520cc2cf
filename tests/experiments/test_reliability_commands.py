import json
from pathlib import Path

import pandas as pd
import pytest

from experiments import fault_tree
from experiments.config.plan import make_plans
from experiments.files import silent
from experiments.papers import jong
from experiments.speed.trees import time_trees

TREE = """events:
  top: {and: ["=pump", "<b>$x$"]}
  "=pump": 0.1
  "<b>$x$": 0.2
"""


def test_tree_writes_its_results_and_keeps_names_as_text(orcfdd):
    Path("t.yaml").write_text(TREE)
    flags = ["--evidence", "=pump=1,3", "--cut-sets", "--export", "n.bif", "--out", "out", "--json"]
    found = orcfdd("tree", "t.yaml", *flags).json
    assert found["top_probability"] == pytest.approx(0.2 * 0.3 / (0.3 + 0.9))
    assert found["cut_sets"]["count"] == 1
    page = Path("out/report.html").read_text("utf-8")
    assert (page.count("<img"), page.count("<b>")) == (2, 0)
    assert "'=pump" in set(pd.read_csv("out/results.csv")["event"])
    assert Path("n.bif").read_text().count("variable ") == 3


def test_results_that_nobody_asked_for_give_way(orcfdd, monkeypatch):
    Path("t.yaml").write_text(TREE)
    monkeypatch.setattr(fault_tree, "UNASKED_SECONDS", 1e-9)
    found = orcfdd("tree", "t.yaml", "--json").json
    assert (found["top_probability"], found["importances"]) == (pytest.approx(0.02), None)
    assert "--full" in found["notes"][-1]


def test_a_diagnosis_becomes_an_inspection_list(orcfdd):
    classes = ["healthy", "non_condensables", "condenser_fouling"]
    shares = {"fault_probabilities": (0, 0.99, 0.01), "fault_priors": (0.9, 0.05, 0.05)}
    content = {key: dict(zip(classes, values, strict=True)) for key, values in shares.items()}
    Path("d.json").write_text(json.dumps(content))
    lines = orcfdd("tree", "orc", "--diagnosis", "d.json").out.splitlines()
    ranked = [line.split()[1] for line in lines if line[:3].strip().isdigit()]
    # Air gets in through a leaking seal, which also lets the charge out.
    assert ranked[:3] == ["non_condensables", "seal_leak", "undercharge"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--evidence", "top=failed", "--evidence", "=pump=0"], "(t.yaml, line 3) is impossible"),
        (["--evidence", "top=broken"], "normal, failed"),
        (["--evidence", "tpo=1"], "Did you mean 'top'"),
        (["--export", "t.yaml"], "is an input"),
        (["--diagnosis", "t.yaml"], "not valid JSON"),
    ],
)
def test_bad_flags_exit_2(orcfdd, flags, message):
    Path("t.yaml").write_text(TREE)
    result = orcfdd("tree", "t.yaml", *flags)
    assert (result.status, message in result.err) == (2, True), result.err


def test_weibull_reports_a_fit(orcfdd):
    Path("lives.csv").write_text("time,failed\n10,1\n30,1\n")
    found = orcfdd(
        "weibull", "lives.csv", "--method", "rrx", "--at", 10, "--out", "out", "--json"
    ).json
    # The line passes through both points, whose first has the median rank 0.7/2.4.
    assert (found["at"][0]["probability"], found["r_squared"]) == pytest.approx((0.7 / 2.4, 1))
    assert Path("out/report.html").read_text("utf-8").count("<img") == 2


def test_jong_marks_the_three_misprints():
    (plan,) = make_plans(["paper=jong", "paper.samples=10"])
    result = jong.reproduce(plan, silent)
    wrong = result.table.query("misprint")
    assert wrong["printed"].tolist() == [5248, 5308, 1.17]
    assert wrong["ours"].tolist() == pytest.approx([5076, 5195, 1.31], rel=3e-3)
    assert result.metrics["equations_error"] < 1e-15
    assert all(claim.reason for claim in result.claims if claim.verdict != "reproduced")


def test_the_benchmark_joins_a_models_files_and_solves_it(tmp_path):
    gate = '<define-gate name="g"><or><event name="a"/><event name="b"/></or></define-gate>'
    event = '<define-basic-event name="{}"><float value="0.5"/></define-basic-event>'
    tree = f'<define-fault-tree name="t">{gate}</define-fault-tree>'
    data = f"<model-data>{event.format('a')}{event.format('b')}</model-data>"
    for name, content in (("t.xml", tree), ("t-events.xml", data)):
        (tmp_path / name).write_text(f"<opsa-mef>{content}</opsa-mef>")
    table, _ = time_trees(tmp_path, silent, jobs=["probability"])
    assert (set(table["tree"]), set(table["value"])) == ({"t"}, {0.75})
