"""Declaration."""

from core.model.options import Method

METHOD = Method("quick-look", "quick-look", "", "", "core.methods.quick_look.run", lambda inputs: None)
