"""The headless part of Maneuver Analyst. The documented API is `core.analysis`."""
