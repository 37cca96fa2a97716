import pytest

from bridge.errors import InputError
from bridge.study.cluster import scheduler_address


def test_a_schedulers_file_stands_for_its_address(tmp_path):
    (tmp_path / "scheduler.json").write_text('{"type": "Scheduler", "address": "tcp://127.0.0.1:8786"}')
    assert scheduler_address(str(tmp_path / "scheduler.json")) == "tcp://127.0.0.1:8786"


@pytest.mark.parametrize("text", ["127.0.0.1", "tcp://127.0.0.1:port", "foo://127.0.0.1:8786", "absent.json"])
def test_what_is_no_address_is_refused(text):
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        scheduler_address(text)
