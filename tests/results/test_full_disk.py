"""A limit on the size of a file stands for a full disk."""

import contextlib
import shutil
from dataclasses import replace

import pytest

from bridge.cache import cached_folder
from bridge.errors import BridgeError
from bridge.report.run_page import write_run_report
from bridge.results.folder import opened
from bridge.results.gis import write_gis
from bridge.study.folder import StudyFolder
from tests.support.reports import UTM_14, square_run, square_scenario

resource = pytest.importorskip("resource")


@contextlib.contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", ["gpkg", "geojson"])
@pytest.mark.parametrize("share", [0.01, 0.5, 0.9, 0.999])
def test_gis_layers_are_written_whole_or_not_at_all(tmp_path, kind, share):
    result, run_map = square_run(tmp_path)
    run_map = replace(run_map, projection=UTM_14)
    size = max(file.stat().st_size for file in write_gis(result, run_map, kind))
    with (
        pytest.raises(BridgeError, match=rf"(?s)\.{kind} could not be written.*Free some space"),
        room_for(int(share * size)),
    ):
        write_gis(result, run_map, kind)
    assert list((tmp_path / "gis").iterdir()) == []


def test_a_copy_that_does_not_fit_is_not_blamed_on_its_source(tmp_path):
    (source := tmp_path / "source").write_bytes(bytes(5000))
    with pytest.raises(BridgeError) as of_run, room_for(1000), opened(tmp_path / "run") as folder:
        shutil.copyfile(source, folder.claim("copy"))
    with pytest.raises(BridgeError) as of_cache, room_for(1000):
        cached_folder("full", 1, lambda folder: shutil.copyfile(source, folder / "copy"), [])
    for failure in (of_run, of_cache):
        assert "Free some space" in str(failure.value) and str(source) not in str(failure.value)


def test_a_page_that_does_not_fit_leaves_nothing_behind_and_a_study_says_how_to_go_on(tmp_path):
    with pytest.raises(BridgeError, match="again to resume"), room_for(100_000), StudyFolder(tmp_path).claimed({}):
        write_run_report(*square_run(tmp_path), square_scenario())
    assert list(tmp_path.glob("report*")) == []
