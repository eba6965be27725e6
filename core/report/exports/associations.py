"""An association as JSON, and its tracks as a TDM under their objects' names."""

import json

from core.earth.time import format_utc
from core.formats.ccsds.tdm import write_tdm
from core.model.association import Assignment, Association, TrackedObject
from core.model.errors import InputError
from core.report.association import describe_association, describe_certainty
from core.report.exports.json_result import FORMAT_VERSION, Document, result_json
from core.version import VERSION


def association_json(association: Association) -> str:
    document = {
        "format_version": FORMAT_VERSION,
        "product_version": VERSION,
        "verdict": f"{describe_association(association)} {describe_certainty(association)}",
        "warnings": association.warnings,
        "tracks": list(map(_track, association.assignments)),
        "objects": {each.name: _object(each) for each in association.objects if each.is_cataloged},
        "uncataloged": {each.name: _object(each) for each in association.objects if not each.is_cataloged},
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def association_tdm(association: Association) -> str:
    """A track of no object keeps its name, unless that is an object's. The header lists the doubtful ones."""
    tracks = association.assignments
    names = {t.track.number: t.owner or (t.name if t.name and not t.named else "UNKNOWN") for t in tracks}
    comments = [
        f"The track from {t.track.sensor} at {format_utc(t.track.start_s, 0)} is {names[t.track.number]} "
        f"with a probability of only {t.probability:.3f}"
        for t in tracks
        if t.is_doubtful
    ]
    text = write_tdm(
        association.survey.tracks.observations, names, comments=["Names by association", *comments]
    )
    if "DATA_START" not in text:
        raise InputError("A TDM has no place for laser ranges or position fixes", "Export JSON instead.")
    return text


def _track(each: Assignment) -> Document:
    return {
        "name": each.name,
        "object": each.object,
        "probability": each.probability,
        "rivals": [{"object": name, "probability": chance} for name, chance in each.rivals],
        "number": each.track.number,
        "sensor": each.track.sensor,
        "start": format_utc(each.track.start_s),
        "end": format_utc(each.track.end_s),
        "named_object": each.named,
        "misnamed": each.is_misnamed,
        "given": each.is_given,
        "uncataloged": each.group or None,
    }


def _object(each: TrackedObject) -> Document:
    if each.result is None:
        return {"object": each.name, "failure": each.failure, "explained": False, "maneuvers": []}
    document: Document = json.loads(result_json(each.result, each.inputs))
    return document
