import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, whose name says nothing of its format."""

    def write(content, name="record", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture(autouse=True)
def empty_cache(tmp_path_factory, monkeypatch):
    """So that each match is computed by the code under test."""
    monkeypatch.setenv("SPINEWALL_CACHE", str(folder := tmp_path_factory.mktemp("cache")))
    return folder
