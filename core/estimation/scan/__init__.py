"""The epoch scan: the posterior of one maneuver, and its rival minima."""
