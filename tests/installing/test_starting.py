"""Starting where a system library is broken, and in a folder that has a `resources` of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="system packages are Linux's concern")
def test_the_window_names_the_libraries_that_cannot_be_loaded_and_their_packages(tmp_path):
    for name in ("libxcb-icccm.so.4", "libxcb-keysyms.so.1"):
        (tmp_path / name).touch()  # found before the real one, and no library
    settings = os.environ | {"LD_LIBRARY_PATH": str(tmp_path), "QT_QPA_PLATFORM": "xcb"}
    command = [sys.executable, "-m", "maneuver_gui.main"]
    done = subprocess.run(command, env=settings, capture_output=True, text=True, timeout=120)
    assert done.returncode == 3
    assert "libxcb-icccm.so.4, libxcb-keysyms.so.1" in done.stderr
    assert "libxcb-icccm4 libxcb-keysyms1" in done.stderr.partition("sudo apt-get install")[2]

    program = "from maneuver_gui.system_libraries import obstacle; print(obstacle())"
    offscreen = settings | {"QT_QPA_PLATFORM": "offscreen"}
    assert not subprocess.check_output([sys.executable, "-c", program], env=offscreen).strip()


def test_a_folder_named_resources_does_not_hide_the_bundled_data(tmp_path):
    (tmp_path / "resources").mkdir()
    (tmp_path / "resources" / "__init__.py").touch()
    program = "from core.analysis.examples import EXAMPLES; print(EXAMPLES[0].files[0])"
    settings = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    found = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=settings, text=True)
    assert Path(found.strip()).is_relative_to(CHECKOUT)
