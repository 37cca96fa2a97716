import json
from pathlib import Path

import pytest
from filelock import FileLock

import bridge
from bridge.cache import cached_value
from bridge.cli.run import size
from tests.support.commands import bridge_command


def test_clearing_the_cache_spares_downloads_other_files_and_what_is_being_built(tmp_path, monkeypatch):
    monkeypatch.setenv("BRIDGE_CACHE", str(tmp_path))
    for kind in ("plan", "zones"):
        cached_value(kind, 1, lambda: bytes(100_000), [])
    spared = [tmp_path / "data" / "austin" / "net.txt", tmp_path / "thesis" / ("a" * 24) / "draft.txt"]
    for file in spared:
        file.parent.mkdir(parents=True)
        file.write_text("kept")
    assert "In all     0.2 MB" in bridge_command("cache").stdout

    with FileLock(next((tmp_path / "zones").glob("*/")).with_suffix(".lock")):
        found = json.loads(bridge_command("cache", "--clear", "--json").stdout)
    assert found["bytes"] == {"zones": found["freed_bytes"], "downloads": 4}
    assert all(file.exists() for file in spared) and not list((tmp_path / "plan").glob("*/"))


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"percent": 0.9}, "Give a percentage"),
        ({"minutes": -1}, "Give minutes"),
        ({"sets": ["fleet.file=a.csv"]}, "nothing to size"),
    ],
    ids=["share", "minutes", "file"],
)
def test_size_refuses_what_it_cannot_answer(options, fault):
    with pytest.raises(bridge.InputError, match=fault):
        size("demo", **options)


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {bridge.__version__}\n" in (Path(__file__).parents[2] / "CITATION.cff").read_text(
        encoding="utf-8"
    )
