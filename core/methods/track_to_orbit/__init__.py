"""Declaration."""

from core.model.options import Method

METHOD = Method(
    "track-to-orbit", "track-to-orbit", "", "", "core.methods.track_to_orbit.run", lambda inputs: None
)
