"""Tracking files other than those of CCSDS, and what all tracking readers share."""
