"""A report in a real browser: the system's Chromium, driven by Playwright."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

SCRIPT = "<script>document.title = 'run'</script>"
IMAGE = '"><img src=x onerror=alert(1)>'
UNBROKEN = "Verdampfer_Austrittstemperatur_Arbeitsmittel_Mittelwert_gleitend_10min"
PHONE = {"width": 360, "height": 740}


@pytest.fixture
def tab():
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if browser is None:
        stop = pytest.fail if os.environ.get("ORCFDD_REQUIRE_BROWSER") else pytest.skip
        stop("There is no chromium on the PATH. Install it, as with 'apt-get install chromium'.")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=browser) as app,
    ):
        yield app.new_page(viewport=PHONE, offline=True)


def test_a_report_is_whole_and_inert_on_a_phone_with_no_network(orcfdd, tab):
    labels = np.repeat(["healthy", SCRIPT, UNBROKEN], 20)
    readings = np.random.default_rng(0).normal(pd.factorize(labels)[0][:, None], 0.3, (60, 3))
    table = pd.DataFrame(readings, columns=[IMAGE, "<script>", UNBROKEN]).assign(label=labels)
    table.to_csv(f"{UNBROKEN}.csv", index=False)
    settings = ["diagnoser=lda", "task.seeds=1", "tracking.enabled=false", "engine.workers=1"]
    result = orcfdd("run", "--data", f"{UNBROKEN}.csv", "--label", "label", *settings, "--out", "o")
    assert result.status == 0, result.err

    address, requests, complaints = Path("o/report.html").resolve().as_uri(), [], []
    tab.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, complaints.append)
    tab.goto(address)

    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert complaints == []
    # An image that cannot be decoded has no natural width, whatever room its text takes.
    sizes = tab.locator("img").evaluate_all(
        "all => all.map(i => [i.naturalWidth, i.width, i.height])"
    )
    assert len(sizes) > 0
    assert np.min(sizes) > 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert SCRIPT in tab.inner_text("body")
    assert tab.locator("script, [onerror]").count() == 0
