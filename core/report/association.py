"""An association in words and tables."""

from collections.abc import Sequence

from core.model.association import SURE_OF_OBJECT, Assignment, Association, TrackedObject
from core.model.chart import Table
from core.report.numbers import counted, listed, percent, speed, utc
from core.report.verdict import cautions, headline, least_certainty

NO_OBJECT = "None"
TRACK_HEADER = ("Track", "Name in the file", "Sensor", "Start (UTC)", "Object", "Probability", "Remarks")
_MOST_NAMED = 6


def describe_association(association: Association) -> str:
    tracks, objects = association.assignments, association.objects
    owned = [each for each in tracks if each.object]
    new = [each for each in objects if not each.is_cataloged]
    to_whom = counted(len({each.object for each in owned}), "cataloged object")
    sentences = [
        f"{len(owned):,} of {counted(len(tracks), 'track')} went to {to_whom}."
        if owned
        else "No track is a cataloged object's."
    ]
    if left := len(tracks) - len(owned):
        grouped = sum(bool(each.group) for each in tracks)
        if new:
            sentences.append(
                f"{'Another ' * bool(owned)}{grouped:,} make up {counted(len(new), 'uncataloged object')}."
            )
        if left > grouped:
            sentences.append(f"No object was found for {counted(left - grouped, 'track')}.")
    burnt = [each.name for each in objects if _has_maneuvered(each)]
    if len(burnt) > _MOST_NAMED:
        sentences.append(f"{len(burnt):,} objects maneuvered.")
    else:
        sentences.append(f"{listed(burnt)} maneuvered." if burnt else "No maneuver was found.")
    if unclear := sum(1 for each in objects if len(each.inputs.observations) and not _is_answered(each)):
        sentences.append(f"There is no sound result for {counted(unclear, 'object')}.")
    return " ".join(sentences)


def describe_certainty(association: Association) -> str:
    tracks, sure = association.assignments, f"{100 * SURE_OF_OBJECT:.0f} %"
    doubtful, misnamed = sum(t.is_doubtful for t in tracks), sum(t.is_misnamed for t in tracks)
    text = (
        f"For {counted(doubtful, 'track')} the object is less than {sure} sure."
        if doubtful
        else f"Every track's object is at least {sure} sure."
    )
    return text + f" The file names the wrong object for {counted(misnamed, 'track')}." * bool(misnamed)


def needs_a_look(assignment: Assignment) -> bool:
    return assignment.is_doubtful or assignment.is_misnamed or assignment.is_given


def track_cells(each: Assignment) -> tuple[str, ...]:
    rivals = [f"{name or 'none'} ({percent(chance)})" for name, chance in each.rivals[:3]]
    remarks = [
        "You chose this." * each.is_given,
        f"The file says {each.named}." * each.is_misnamed,
        f"Or {listed(rivals, 'or')}." if rivals and each.is_doubtful else "",
    ]
    return (
        str(each.track.number),
        each.name,
        each.track.sensor,
        utc(each.track.start_s),
        each.owner or NO_OBJECT,
        "" if each.is_given else percent(each.probability),
        " ".join(filter(None, remarks)),
    )


def tracks_table(title: str, assignments: Sequence[Assignment]) -> Table:
    caption = "An uncataloged object's probability is that the track is no cataloged object's."
    has_new = any(each.group for each in assignments)
    return Table(title, TRACK_HEADER, tuple(map(track_cells, assignments)), caption * has_new)


def objects_table(association: Association) -> Table:
    def cells(each: TrackedObject) -> tuple[str, ...]:
        count = f"{sum(track.owner == each.name for track in association.assignments):,}"
        if (result := each.result) is None:
            return each.name, count, "", each.failure
        finding, burns = headline(result), result.maneuvers
        if result.explained and len(burns) == 1 and not result.thrust_arcs:
            finding = f"{speed(burns[0].size_m_s)} at {utc(burns[0].epoch_s, burns[0].sigma_epoch_s)} UTC"
        sure = percent(least_certainty(result)) if result.explained else ""
        return each.name, count, sure, "⚠ " * bool(cautions(result)) + finding

    header = ("Object", "Tracks", "Sure", "Finding")
    return Table("Objects", header, tuple(map(cells, association.objects)))


def _is_answered(each: TrackedObject) -> bool:
    return bool(each.result and each.result.explained)


def _has_maneuvered(each: TrackedObject) -> bool:
    return bool(each.result and each.result.explained and (each.result.maneuvers or each.result.thrust_arcs))
