"""Frozen, typed data that every other layer shares.

Units are SI, vectors are in GCRF unless named otherwise, and a time (`epoch_s`, `time_s`) counts seconds of
TT from J2000. Delta-v is radial, transverse, normal, with T = N × R.
"""
