"""Continuous thrust: a sequential filter, and an iterated fit of the whole arc that serves as its smoother."""
