"""Declaration."""

from core.model.options import Method

METHOD = Method(
    "polynomial-filter",
    "polynomial-filter",
    "",
    "",
    "core.methods.polynomial_filter.run",
    lambda inputs: None,
)
