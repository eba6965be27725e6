"""Themes, style sheets and icons."""
