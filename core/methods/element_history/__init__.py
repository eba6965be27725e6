"""Every maneuver in a history of public element sets, with the noise learned from the history itself."""

from core.model.inputs import Inputs
from core.model.options import Method, Option

FEWEST_SETS = 10


def obstacle(inputs: Inputs) -> str | None:
    count = 0 if inputs.element_sets is None else len(inputs.element_sets.epoch_s)
    if count >= FEWEST_SETS:
        return None
    return (
        f"element-history learns the noise from {FEWEST_SETS} element sets or more, and the data hold "
        f"{count or 'none'}. Add a longer TLE or OMM history."
    )


METHOD = Method(
    name="element-history",
    title="Element history",
    purpose="Every maneuver in a TLE or OMM history, its pattern and its budget. It needs no tracking data.",
    citation="This product's own method, described in its manual",
    module="core.methods.element_history.run",
    obstacle=obstacle,
    options=(
        Option(
            "smallest_m_s",
            "Smallest burn",
            "Steps well below this size are put down to nature or to the catalog",
            float,
            1e-3,
            "m/s",
            (1e-5, 10.0),
        ),
    ),
)
