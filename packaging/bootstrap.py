"""Set up Maneuver Analyst in the checkout's .venv, on a machine that has only Python 3.11 or later.

python3 packaging/bootstrap.py run       install, and open the window on an example
python3 packaging/bootstrap.py test      install, and run the tests (further arguments go to pytest)
python3 packaging/bootstrap.py install   install everything, and stop
"""

import argparse
import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
ENVIRONMENT = CHECKOUT / ".venv"
EXAMPLE = "rival-minima"
EXAMPLE_REPORT = CHECKOUT / "example-report.pdf"

# What Qt loads on Linux, with the Debian package that holds it.
OFFSCREEN_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
}
WINDOW_LIBRARIES = {
    **OFFSCREEN_LIBRARIES,
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("task", choices=("run", "test", "install"))
    parser.add_argument("more", nargs=argparse.REMAINDER, help="arguments for pytest")
    arguments = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Maneuver Analyst needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments.task == "run":
        return run_example()
    if not provide_libraries(WINDOW_LIBRARIES if arguments.task == "install" else OFFSCREEN_LIBRARIES):
        return 1
    install(".[test]")
    return run_tests(arguments.more) if arguments.task == "test" else 0


def run_example() -> int:
    install(".")
    if not has_display():
        say("There is no display, so the example runs on the command line.")
    elif provide_libraries(WINDOW_LIBRARIES):
        say(f"Opening the window. Next time, start it with {program('maneuver-gui')}")
        return subprocess.call([program("maneuver-gui"), "--example", EXAMPLE])
    else:
        say("The window cannot open until then, so the example runs on the command line.")
    files = sorted((CHECKOUT / "resources" / "examples" / EXAMPLE).iterdir())
    return subprocess.call([program("maneuver"), "analyze", *files, "--pdf", EXAMPLE_REPORT])


def run_tests(more: list[str]) -> int:
    # Compiled once here, instead of once by each of pytest's workers.
    subprocess.call([program("python"), "-c", "from core.analysis.warm_up import warm_up; warm_up()"])
    workers = str(min(os.cpu_count() or 1, 4))
    settings = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    command = [program("python"), "-m", "pytest", "-n", workers, "--dist", "loadfile", *more]
    return subprocess.call(command, cwd=CHECKOUT, env=settings)


def install(requirement: str) -> None:
    """Editable, so that it follows the checkout. Needs the network only when pyproject.toml has changed."""
    recipe = (CHECKOUT / "pyproject.toml").read_bytes() + f"{requirement} {CHECKOUT}".encode()
    receipt = ENVIRONMENT / f"installed-{hashlib.sha256(recipe).hexdigest()[:12]}"
    if receipt.exists() and program("python").exists():
        return
    if not (program("python").exists() and program("pip").exists()):
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        if not find_spec("ensurepip") and not provide_packages([f"python{version}-venv"]):
            sys.exit(1)
        step(f"Creating {ENVIRONMENT}", [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)])
    pip = [str(program("python")), "-m", "pip", "install", "--quiet", "--editable", requirement]
    step("Installing Maneuver Analyst and its libraries, which takes a minute or two", pip)
    receipt.touch()


def provide_libraries(libraries: dict[str, str]) -> bool:
    if sys.platform != "linux":
        return True
    missing = {library: package for library, package in libraries.items() if not can_load(library)}
    if missing:
        say(f"Qt needs these system libraries: {', '.join(missing)}.")
    return not missing or provide_packages([*missing.values(), "fonts-dejavu-core"])


def provide_packages(packages: list[str]) -> bool:
    """Installs Debian packages where that needs no password, and otherwise names the command."""
    if shutil.which("apt-get"):
        apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        if os.geteuid() != 0:
            apt = ["sudo", "--non-interactive", *apt]
        if shutil.which(apt[0]) and subprocess.call([*apt, "--version"], stdout=subprocess.DEVNULL) == 0:
            say(f"Installing the system packages {' '.join(packages)}")
            subprocess.call([*apt, "update"])
            adding = [*apt, "install", "--yes", "--no-install-recommends", *packages]
            if subprocess.call(adding, stdout=subprocess.DEVNULL) == 0:
                return True
    say(
        "System packages are missing. On Debian or Ubuntu, install them with\n"
        f"    sudo apt-get update && sudo apt-get install {' '.join(packages)}\n"
        "or use your system's own package manager. Then run this command again."
    )
    return False


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def program(name: str) -> Path:
    return ENVIRONMENT / "Scripts" / f"{name}.exe" if sys.platform == "win32" else ENVIRONMENT / "bin" / name


def step(title: str, command: list[str]) -> None:
    say(title)
    if subprocess.call(command, cwd=CHECKOUT) != 0:
        sys.exit(f"This failed, for the reason above: {' '.join(command)}")


def say(words: str) -> None:
    print(words, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
