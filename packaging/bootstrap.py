"""Set up Maneuver Analyst in the checkout's .venv, on a machine that has only Python 3.11 or later.

python3 packaging/bootstrap.py run       install, and open the window on an example
python3 packaging/bootstrap.py test      install, and run the tests (further arguments go to pytest)
python3 packaging/bootstrap.py install   install everything, and stop
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.append(str(CHECKOUT))

from maneuver_gui.system_libraries import OFFSCREEN_LIBRARIES, WINDOW_LIBRARIES, how_to_install, missing  # noqa: E402

ENVIRONMENT = CHECKOUT / ".venv"
EXAMPLE = "rival-minima"
EXAMPLE_REPORT = CHECKOUT / "example-report.pdf"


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
    compile_engine()
    return run_tests(arguments.more) if arguments.task == "test" else 0


def run_example() -> int:
    install(".")
    compile_engine()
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


def compile_engine() -> None:
    """So that no analysis, and none of pytest's workers, waits for it. A failure loses only that."""
    subprocess.call([program("python"), "-m", "compileall", "-q", "core", "maneuver_gui"], cwd=CHECKOUT)
    subprocess.call([program("python"), "-m", "core.analysis.warm_up"], cwd=CHECKOUT)


def provide_libraries(libraries: dict[str, str]) -> bool:
    if sys.platform != "linux":
        return True
    if absent := missing(libraries):
        say(f"Qt needs these system libraries: {', '.join(absent)}.")
    return not absent or provide_packages([*absent.values(), "fonts-dejavu-core"])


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
    say(f"System packages are missing. {how_to_install(packages)}")
    return False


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
