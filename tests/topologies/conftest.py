import pytest


@pytest.fixture
def few_attempts(monkeypatch):
    """For tests that would spend their time on attempts that are bound to fail."""
    monkeypatch.setattr("cnecc.topologies.mixing._WORK", 500)
