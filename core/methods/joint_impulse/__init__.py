"""Declaration."""

from core.model.options import Method

METHOD = Method(
    "joint-impulse", "joint-impulse", "", "", "core.methods.joint_impulse.run", lambda inputs: None
)
