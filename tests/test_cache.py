import shutil

import numpy as np
import pytest

from bridge.cache import cached_folder, cached_value, digest, forget_value
from bridge.errors import BridgeError


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: (entry / "roads.txt").write_text("raods"),
        lambda entry: (entry / "roads.txt").unlink(),
        lambda entry: (entry / "sealed.json").unlink(),
        lambda entry: (entry / "sealed.json").write_text('{"roads'),
        shutil.rmtree,
    ],
)
def test_an_entry_is_built_once_and_again_when_damaged(tmp_path, damage):
    builds = []

    def entry():
        return cached_folder(
            "test", str(tmp_path), lambda to: builds.append((to / "roads.txt").write_text("roads")), []
        )

    assert entry() == entry()
    assert len(builds) == 1
    damage(entry())
    assert (entry() / "roads.txt").read_text() == "roads"
    assert len(builds) == 2


def test_a_forgotten_value_leaves_no_file_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("BRIDGE_CACHE", str(tmp_path))
    assert cached_value("test", 1, lambda: "first", []) == "first"
    forget_value("test", 1, [])
    assert list((tmp_path / "test").iterdir()) == []
    assert cached_value("test", 1, lambda: "second", []) == "second"


def test_a_key_follows_content_and_not_names(tmp_path):
    for name, text in (("a", "same"), ("b", "same"), ("c", "other")):
        (tmp_path / name).write_text(text)
    assert digest(tmp_path / "a") == digest(tmp_path / "b") != digest(tmp_path / "c")
    keys = [("ab", "c"), ("a", "bc"), (["a"], "bc"), (1,), ("1",), (np.zeros(2),), (np.zeros((2, 1)),)]
    assert len({digest(key) for key in keys}) == len(keys)


def test_a_cache_that_cannot_be_written_names_the_cure(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("BRIDGE_CACHE", str(tmp_path / "file"))
    with pytest.raises(BridgeError, match="set BRIDGE_CACHE"):
        cached_folder("test", 1, print, [])
