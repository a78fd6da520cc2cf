import pytest

from fdd.monitor import suspects


@pytest.fixture(autouse=True)
def no_graph(monkeypatch):
    monkeypatch.setattr(suspects, "_MOST_EXPLAINED", 0)
