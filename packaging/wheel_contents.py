"""The build step that ships the pages of docs/ as resources/manual, where Help finds them offline."""

import shutil
from pathlib import Path

from setuptools.command.build_py import build_py


class BuildWithManual(build_py):
    def run(self) -> None:
        if not self.editable_mode:
            # An earlier build's leftovers would go into the wheel too.
            shutil.rmtree(self.build_lib, ignore_errors=True)
            shutil.copytree("docs", Path(self.build_lib, "resources", "manual"))
        super().run()

    def get_source_files(self) -> list[str]:
        """A source archive needs the pages and this file, to build a wheel in its turn."""
        pages = [path.as_posix() for path in Path("docs").rglob("*") if path.is_file()]
        return [*super().get_source_files(), *pages, "packaging/wheel_contents.py"]
