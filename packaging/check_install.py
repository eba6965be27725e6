"""Install the product outside the checkout, and run the example there, offline.

python3 packaging/check_install.py wheel   build a wheel, and install it in a new environment
python3 packaging/check_install.py git     the same by `pip install git+file://...`, from the last commit
python3 packaging/check_install.py oldest  the wheel with each dependency at its lower bound; the tests too
python3 packaging/check_install.py bundle  the desktop bundle in dist/, with no Python on the path
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from bootstrap import CHECKOUT, EXAMPLE, has_display, say


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=("wheel", "git", "oldest", "bundle"))
    kind = parser.parse_args().kind
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs = copy_bundle(folder) if kind == "bundle" else install(kind, folder)
        resources = next(folder.rglob("resources/examples")).parent
        check_manual(resources)
        check_example(programs, resources, folder)
        if kind == "oldest":
            subprocess.run([programs / "python", "-m", "pytest", "-q"], check=True, cwd=CHECKOUT)
    say(f"The {kind} install works.")


def copy_bundle(folder: Path) -> Path:
    return shutil.copytree(CHECKOUT / "dist" / "maneuver-analyst", folder / "bundle", symlinks=True)


def install(kind: str, folder: Path) -> Path:
    subprocess.run([sys.executable, "-m", "venv", folder / "environment"], check=True)
    programs = folder / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    pip = [str(programs / "python"), "-m", "pip", "--quiet"]
    source = f"git+{CHECKOUT.as_uri()}"
    if kind != "git":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, CHECKOUT], check=True)
        source = str(next(folder.glob("*.whl")))
    wanted = [f"{source}[test]", *lower_bounds()] if kind == "oldest" else [source]
    subprocess.run([*pip, "install", "--no-compile", *wanted], check=True, cwd=folder)
    return programs


def lower_bounds() -> list[str]:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["cluster"]
    return [requirement.replace(">=", "==") for requirement in requirements]


def check_manual(resources: Path) -> None:
    committed = ["git", "ls-tree", "-r", "--name-only", "HEAD"]
    pages = subprocess.check_output(committed, cwd=CHECKOUT / "docs", text=True).splitlines()
    missing = [page for page in pages if not (resources / "manual" / page).exists()]
    if missing:
        sys.exit(f"The installed manual lacks {', '.join(missing)}.")


def check_example(programs: Path, resources: Path, folder: Path) -> None:
    """As a new user would: with an empty home, nothing compiled, and only the install on the path."""
    home = folder / "home"
    home.mkdir()
    inherited = ("PYTHON", "XDG_CACHE", "XDG_CONFIG", "XDG_DATA", "XDG_STATE", "NUMBA", "QT_", "VIRTUAL_ENV")
    settings = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
    settings |= {"HOME": str(home), "PATH": str(programs)}
    if not has_display():
        settings["QT_QPA_PLATFORM"] = "offscreen"
    files = sorted((resources / "examples" / EXAMPLE).iterdir())
    commands: list[list[str | Path]] = [
        [programs / "maneuver-gui", "--example", EXAMPLE, "--check", "window.pdf"],
        [programs / "maneuver", "analyze", *files, "--pdf", "command.pdf", "--json", "result.json"],
    ]
    for command in commands:
        subprocess.run([*without_network(), *command], check=True, cwd=home, env=settings, timeout=600)
    if not json.loads((home / "result.json").read_text(encoding="utf-8"))["maneuvers"]:
        sys.exit("The example's burn was not found.")
    if any(resources.parent.glob("core/**/*.nbc")):
        sys.exit("Compiled code was cached in the install, which may be read-only.")
    for report in ("window.pdf", "command.pdf"):
        if not (home / report).read_bytes().startswith(b"%PDF"):
            sys.exit(f"{report} is not a PDF.")


def without_network() -> list[str]:
    """The prefix that gives a command an empty network of its own, where the system allows that."""
    unshare = shutil.which("unshare")
    if unshare and subprocess.run([unshare, "--net", "true"], capture_output=True).returncode == 0:
        return [unshare, "--net"]
    say("The network cannot be taken away here, so this run does not show that none is needed.")
    return []


if __name__ == "__main__":
    main()
