"""Bundled data, read with `importlib.resources`."""
