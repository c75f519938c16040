import pytest


@pytest.fixture(scope="module", autouse=True)
def as_a_new_user():
    """Import only what is installed, and compile it once, not at every start of Python."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield
