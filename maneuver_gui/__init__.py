"""The Maneuver Analyst window."""
