"""The docs' own examples, run as they are printed."""

import re
from pathlib import Path

import pytest
import yaml

import orcsim

DOCS = Path(__file__).parents[1] / "docs"


def listing(page, language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]


def test_the_twins_example_finds_the_wear_that_it_put_in():
    exec(listing("twin.md", "python"), names := {})
    assert names["twin"].diagnose(names["worn"])["estimate"].mean() == pytest.approx(0.1, abs=0.003)


def test_the_plant_examples_run():
    exec(listing("plants.md", "python"), names := {})
    assert names["points"]["W_exp"].is_monotonic_increasing
    plant = orcsim.load_plant(yaml.safe_load(listing("plants.md", "yaml")))
    assert orcsim.solve(plant)["status"][0] == "ok"


def test_every_link_between_pages_leads_somewhere():
    for page in [*DOCS.glob("*.md"), DOCS.parent / "README.md"]:
        for path, anchor in re.findall(
            r"\]\((?!http)([\w./]*)#?([\w-]*)\)", page.read_text("utf-8")
        ):
            text = (page.parent / path if path else page).read_text("utf-8")
            headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
            assert anchor in ["", *(heading.replace(" ", "-") for heading in headings)], page.name
