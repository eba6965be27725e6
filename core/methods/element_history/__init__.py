"""Declaration."""

from core.model.options import Method

METHOD = Method(
    "element-history", "element-history", "", "", "core.methods.element_history.run", lambda inputs: None
)
