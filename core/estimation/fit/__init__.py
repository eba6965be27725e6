"""Batch least squares: the data, the parameters, one linearization and its solution."""
