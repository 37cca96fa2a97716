from types import SimpleNamespace

import pytest

import bridge
from tests.support.study import write_study


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The tiny study, run once with nothing going wrong."""
    study = write_study(tmp_path_factory.mktemp("my study"))
    result = bridge.sweep(study, out=study.parent / "clean", jobs=2)
    assert list(result.runs["cause"]) == [""] * 4
    return SimpleNamespace(study=study, folder=result.folder, runs=result.runs)
