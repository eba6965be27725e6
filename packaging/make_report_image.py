"""Make docs/images/report-page-one.png from the report of a bundled example. It needs poppler's pdftoppm."""

import subprocess
import tempfile
from pathlib import Path

from core.analysis.examples import example_named
from core.cli.main import main

IMAGE = Path(__file__).resolve().parents[1] / "docs" / "images" / "report-page-one.png"

if __name__ == "__main__":
    IMAGE.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        pdf = str(Path(folder, "report.pdf"))
        if status := main(["analyze", *map(str, example_named("rival-minima").files), "--pdf", pdf]):
            raise SystemExit(status)
        subprocess.run(
            ["pdftoppm", "-png", "-r", "100", "-singlefile", pdf, IMAGE.with_suffix("")], check=True
        )
