"""Burns in an ephemeris, which is data with no stated noise, made by another force model than ours."""
