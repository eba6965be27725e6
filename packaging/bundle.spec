# PyInstaller's recipe for the desktop bundle. From the checkout, with the `bundle` extra installed:
#     pyinstaller --noconfirm packaging/bundle.spec
# It writes dist/maneuver-analyst/, with the programs maneuver-gui and maneuver.

import shutil
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

here = Path(SPECPATH)
checkout = here.parent
icons = checkout / "resources" / "icons"

contents = Analysis(
    [str(here / "bundle_entry.py")],
    pathex=[str(checkout)],
    # Methods and subcommands are imported by name.
    hiddenimports=[
        *collect_submodules("core"),
        *collect_submodules("maneuver_gui"),
        "astropy_iers_data",
        "matplotlib.backends.backend_svg",
    ],
    datas=[
        (str(checkout / "resources"), "resources"),
        (str(checkout / "docs"), "resources/manual"),
        *copy_metadata("maneuver-analyst", recursive=True),  # the libraries' licence texts
    ],
    # numba caches only a function whose source it can find.
    module_collection_mode={"core": "py"},
    hooksconfig={"matplotlib": {"backends": ["SVG", "Agg"]}},
    # NRLMSIS 2 restricts commercial use, and is never called.
    excludes=["pymsis.msis20f", "pymsis.msis21f", "dask", "distributed", "pytest", "mypy", "tkinter"],
)
archive = PYZ(contents.pure)
programs = [
    EXE(
        archive,
        contents.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=str(icons / "maneuver-analyst.png"),
    )
    for name, console in (("maneuver-gui", False), ("maneuver", True))
]
bundle = COLLECT(*programs, contents.binaries, contents.datas, name="maneuver-analyst")
for source in (checkout / "LICENSE", here / "maneuver-analyst.desktop", icons / "maneuver-analyst.svg"):
    shutil.copy(source, bundle.name)
