"""Undoes a mistake in the inputs that a run has named."""

from dataclasses import replace

from core.model.inputs import Inputs


def correct(inputs: Inputs, correction: str) -> Inputs:
    """`correction` is that of a `Suspect`, such as "time=gps" or "site=west@TENERIFE". A note records it."""
    from core.estimation.corrections import Correction

    parsed = Correction.parse(correction, inputs)
    note = f"The correction {parsed} was applied to the inputs, as asked."
    flags = (*inputs.load_flags, "--correct", str(parsed))
    return replace(parsed.applied(inputs), notes=(*inputs.notes, note), load_flags=flags)
