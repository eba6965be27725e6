"""Whose track is this? Burns and assignments of close neighbours, weighed together."""
