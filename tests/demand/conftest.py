import pytest

from tests.support.demand import lay, write_town, written


@pytest.fixture(scope="session")
def town_folder(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("town"))


@pytest.fixture
def lay_file(town_folder, tmp_path):
    """Write a demand file and lay it on the town. Settings are dotted keys."""
    return lambda content, settings=None: lay(town_folder, written(tmp_path, content), settings)
