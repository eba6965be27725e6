import pytest

from core.analysis.loading import load


@pytest.fixture
def save(tmp_path):
    """Writes a text or bytes under a name that says nothing of its format, unless one is given."""

    def write(content, name=None):
        path = tmp_path / (name or f"file{len(list(tmp_path.iterdir()))}")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    return lambda *contents, **choices: load([save(content) for content in contents], **choices)
