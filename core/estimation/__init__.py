"""Least squares, detection, the epoch scan and the ranking of its minima."""
