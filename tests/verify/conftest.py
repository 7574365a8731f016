import pytest

from hahnsym.verify import verify_catalogue


@pytest.fixture(scope="session")
def catalogue():
    return verify_catalogue()
