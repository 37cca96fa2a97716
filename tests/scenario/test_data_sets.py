import functools
import http.server
import threading

import pytest

from bridge.cache import file_digest
from bridge.errors import BridgeError, InputError
from bridge.scenario.data_sets import DataSet, Download, data_set
from tests.support.commands import bridge_command


@pytest.fixture
def serve():
    servers = []

    def start(folder):
        handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
        servers.append(http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=servers[-1].serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def tiny(tmp_path, monkeypatch, serve):
    monkeypatch.setenv("BRIDGE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "roads.txt").write_text("roads")
    download = Download(address=f"{serve(tmp_path)}/roads.txt", sha256=file_digest(tmp_path / "roads.txt"))
    return DataSet(name="tiny", description="", folder="tiny", credit="", files={"roads.txt": download})


def test_a_fetched_file_is_found_and_a_damaged_one_is_fetched_again(tiny):
    with pytest.raises(InputError, match="python -m bridge fetch tiny"):
        tiny.find("roads.txt")
    tiny.fetch()[0].write_text("damaged")
    tiny.fetch()
    assert tiny.find("roads.txt").read_text() == "roads"


@pytest.mark.parametrize("message", ["is not the file that the data set pins", "could not be downloaded"])
def test_a_changed_or_missing_download_is_not_kept(tiny, tmp_path, message):
    if "pins" in message:
        (tmp_path / "roads.txt").write_text("other roads")
    else:
        (tmp_path / "roads.txt").unlink()
    with pytest.raises(BridgeError, match=message):
        tiny.fetch()
    assert not list(tiny.downloads.iterdir())


@pytest.mark.parametrize("name", ["austin-real", "manhattan"])
def test_the_fetch_command_gets_the_pinned_files(name, real_data, serve, tmp_path):
    wanted = data_set(name)
    done = bridge_command(
        "fetch", name, "--mirror", serve(real_data / wanted.folder), env={"BRIDGE_CACHE": str(tmp_path)}
    )
    assert done.returncode == 0
    assert {file.name for file in (tmp_path / "data" / wanted.folder).iterdir()} == set(wanted.files)
    assert ("nyc.gov" in done.stdout) == (name == "manhattan")


def test_without_its_data_a_scenario_says_how_to_get_it(tmp_path):
    done = bridge_command("run", "austin-real", env={"BRIDGE_DATA": None, "BRIDGE_CACHE": str(tmp_path)}, cwd=tmp_path)
    assert done.returncode == 2
    assert "python -m bridge fetch austin-real" in done.stderr
