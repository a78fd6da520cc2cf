import gc
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import orcsim
from orcsim.datasets.conditions import Conditions
from orcsim.specs.base import read_yaml
from orcsim.specs.resources import shipped

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # The libraries and the tests make many objects, and few cycles.


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """In this process, in libraries that it loads later, and in the processes that it starts."""
    with threadpool_limits(1), pytest.MonkeyPatch.context() as patch:
        for library in ("OMP", "OPENBLAS"):
            patch.setenv(f"{library}_NUM_THREADS", "1")
        yield


@pytest.fixture(scope="session", autouse=True)
def _own_cache_secret(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("ORCFDD_REFERENCE_DATA")
    if not folder:
        pytest.skip("ORCFDD_REFERENCE_DATA does not name the folder of other people's data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def plate():
    return orcsim.load_plant("r1234yf_50kw")


@pytest.fixture(scope="session")
def lumped():
    return orcsim.load_plant("r1234yf_50kw_lumped")


@pytest.fixture(scope="session")
def rig():
    return orcsim.load_plant("r245fa_11kw")


@pytest.fixture(scope="session")
def biomass():
    return orcsim.load_plant("biomass_1mw")


@pytest.fixture(scope="session")
def edited():
    """A shipped plant's keys, with some of them changed."""

    def edit(name, **changes):
        content = read_yaml(shipped("plant")[name])
        for key, value in changes.items():
            merges = isinstance(value, dict) and "kind" not in value
            content[key] = content.get(key, {}) | value if merges else value
        return content

    return edit


@pytest.fixture(scope="session")
def standard_spread():
    return Conditions.parse({"T_hf_su": {"sd": 6}, "T_cf_su": {"sd": 2}})


@pytest.fixture(scope="session")
def standard_draws(plate, standard_spread):
    return standard_spread.draw(plate.nominal_conditions, 20_000, np.random.default_rng(7))
