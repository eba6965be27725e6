"""Continuous thrust: a filter that follows it, and a smoother that chooses its form."""
