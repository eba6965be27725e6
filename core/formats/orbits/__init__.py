"""Orbit files other than those of CCSDS, and what all orbit readers share."""
