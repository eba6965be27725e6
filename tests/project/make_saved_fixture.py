"""Save a real analysis as the fixture of the current format version, beside this script.

Run it once for each new version, and keep the files of the earlier ones: users hold such files for ever.
"""

from dataclasses import replace
from pathlib import Path

from core.analysis.examples import example_named
from core.analysis.loading import load
from core.analysis.running import analyze
from core.project import Analysis, save_analysis
from core.project.archive import FORMAT_VERSION

if __name__ == "__main__":
    inputs = load(example_named("rival-minima").files)
    sources = tuple(replace(source, path=Path(source.path).name) for source in inputs.sources)
    inputs = replace(inputs, sources=sources, excluded_ids=inputs.observations.id[:2])
    analysis = Analysis(inputs, result=analyze(inputs), notes="Заметка 笔记\nsecond line")
    save_analysis(analysis, Path(__file__).with_name(f"version-{FORMAT_VERSION}.maneuver"))
