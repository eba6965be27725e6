import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

ACCEPTANCE = Path(__file__).resolve().parents[2] / "shared" / "acceptance"


@pytest.fixture(scope="session")
def acceptance():
    """The folder of acceptance cases and public files, which lies outside the project."""
    if not ACCEPTANCE.is_dir():
        pytest.skip("the acceptance data (../shared/acceptance) are not beside this checkout")
    return ACCEPTANCE
