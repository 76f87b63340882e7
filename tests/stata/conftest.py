import pytest

from restudy.stata.data.files import HIGHEST


@pytest.fixture
def tmp_path(tmp_path):
    """So deep that a search for a missing file does not reach those of other tests."""
    folder = tmp_path.joinpath(*["package"] * HIGHEST)
    folder.mkdir(parents=True)
    return folder
