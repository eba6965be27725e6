"""The colours of the light and the dark theme. Series take theirs from `core.report.palette`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    name: str
    dark: bool
    window: str  # behind the panels
    surface: str  # behind plots, tables and fields
    stripe: str  # alternate rows and headers
    border: str
    grid: str
    text: str
    muted: str  # captions, axes and hints
    disabled: str
    accent: str
    on_accent: str
    selection: str
    good: str
    caution: str  # marks, where `warning` is for text
    warning: str
    warning_surface: str
    error: str


LIGHT = Theme(
    name="light",
    dark=False,
    window="#f2f4f7",
    surface="#ffffff",
    stripe="#f7f8fa",
    border="#d3d8e0",
    grid="#e4e7ec",
    text="#1c2430",
    muted="#5c6777",
    disabled="#9aa3b0",
    accent="#0b66b3",
    on_accent="#ffffff",
    selection="#d6e8f8",
    good="#0a7554",
    caution="#e69f00",
    warning="#855200",
    warning_surface="#fff4dc",
    error="#b5301c",
)

DARK = Theme(
    name="dark",
    dark=True,
    window="#171b22",
    surface="#1f252e",
    stripe="#242b35",
    border="#39424f",
    grid="#2f3743",
    text="#e4e8ee",
    muted="#9ba6b5",
    disabled="#667181",
    accent="#5cb0f0",
    on_accent="#0d1620",
    selection="#28455f",
    good="#4fc79e",
    caution="#f0be62",
    warning="#f0be62",
    warning_surface="#382f1c",
    error="#f58c7a",
)

THEMES = {theme.name: theme for theme in (LIGHT, DARK)}
