"""The figures in docs/reliability.md that are too slow for the test suite.

python tests/measure_trees.py REFERENCE_DATA
"""

import csv
import runpy
import sys
import time
from pathlib import Path

import numpy as np

from fdd.reliability import Analysis, LifeData, TooLarge, fit_weibull, load_tree


def reference_trees(folder):
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        analysis = Analysis(load_tree(*(folder / name for name in row["file"].split())))
        try:
            error = analysis.top_probability / float(row["top_probability"] or "nan") - 1
            count = analysis.cut_sets(4 if "order <= 4" in row["note"] else None).count
            print(f"{row['file']}: off by {error:.0e}; {count} cut sets against {row['cut_sets']}")
        except TooLarge as refusal:
            print(f"{row['file']}: {refusal}")


def random_trees(count):
    tests = runpy.run_path(str(Path(__file__).parent / "fdd/reliability/test_engines.py"))
    logic, chancy = tests["LOGIC"], tests["CHANCY"]
    for kinds, states in ((logic, 2), (logic, 4), (logic + chancy, 3)):
        tests["test_network_diagram_and_brute_force_agree"](
            kinds, states, range(1000, 1000 + count)
        )
    print(f"{3 * count} random trees agree with brute force to 1e-12")


def papers_size():
    """8 subsystems, 27 parts and 84 basic events, of which 10 are repeated; 10 lateral arcs."""
    rng = np.random.default_rng(0)
    events = {f"e{n}": {"probability": rng.uniform(1e-4, 2e-3, 2)} for n in range(84)}
    for n in range(10):
        events[f"e{40 + 4 * n}"]["influenced_by"] = {f"e{rng.integers(40)}": 0.2}
    layers = {f"p{n}": [f"e{k}" for k in range(n, 84, 27)] for n in range(27)}
    for n in range(10):
        layers[f"p{n}"].append(f"e{rng.integers(10, 27)}")
    layers |= {f"s{n}": [f"p{k}" for k in range(n, 27, 8)] for n in range(8)}
    layers["top"] = [f"s{n}" for n in range(8)]
    for kind in ("max", "weighted_max"):
        gates = {
            name: {kind: inputs if kind == "max" else dict.fromkeys(inputs, 4)}
            for name, inputs in layers.items()
        }
        tree, start = load_tree({"states": 3, "events": events | gates}), time.process_time()
        found = Analysis(tree, {"top": "long"}).posteriors()
        print(f"{kind}: {len(found)} posteriors in {time.process_time() - start:.3f} s of CPU")


def weibull_levels(samples):
    rng = np.random.default_rng(0)
    for units, end in ((10, np.inf), (60, np.inf), (100, 0.6)):
        covered, rejected = [], []
        for _ in range(samples):
            times = rng.weibull(2, units)
            data = LifeData(np.minimum(times, end), times < end)
            fits = [fit_weibull(data, method) for method in ("mle", "rry")]
            low, high = fits[0].intervals()["shape"]
            covered.append(low < 2 < high)
            rejected.append([fit.chi_square().rejected for fit in fits])
        print(
            f"{units} units to {end}: the shape's interval covers {np.mean(covered):.1%}; the test "
            "rejects {:.1%} of mle and {:.1%} of rry fits".format(*np.mean(rejected, axis=0))
        )


if __name__ == "__main__":
    reference_trees(Path(sys.argv[1]) / "openpsa")
    random_trees(100)
    papers_size()
    weibull_levels(1000)
