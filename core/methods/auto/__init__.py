"""Declaration."""

from core.model.options import Method

METHOD = Method("auto", "auto", "", "", "core.methods.auto.run", lambda inputs: None)
