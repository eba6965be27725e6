"""Fuzzes the readers with atheris: python -m tests.formats.fuzz CORPUS_FOLDER -max_total_time=120"""

import dataclasses
import sys
import warnings
from pathlib import Path

import numpy as np


def read_or_refuse(data):
    from core.formats.assembly.inputs import assemble
    from core.formats.content import Reading
    from core.formats.recognition import read_file
    from core.formats.summary import describe
    from core.formats.unpacking import RawFile
    from core.model.errors import InputError

    try:
        content = read_file(RawFile("fuzzed", data, named=True), Reading("fuzzed"))
        describe(content.source)
        _require_finite(assemble([content]))
    except InputError as error:
        assert error.problem


def _require_finite(value):
    if dataclasses.is_dataclass(value):
        value = tuple(part for name, part in vars(value).items() if name not in ("sigma", "onboard"))
    if isinstance(value, tuple):
        for part in value:
            _require_finite(part)
    elif isinstance(value, float | np.ndarray):
        assert np.isfinite(value).all()


def main():
    import atheris

    with atheris.instrument_imports(include=["core.formats"]):
        from tests.formats.samples import ALL

        read_or_refuse(ALL["tdm_xml"].encode())
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for name, text in ALL.items():
        (corpus / name).write_bytes(text.encode())
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, read_or_refuse)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
