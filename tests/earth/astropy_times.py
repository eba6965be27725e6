import numpy as np
from astropy.time import Time
from astropy.utils import iers

iers.conf.auto_download = False
iers.conf.auto_max_age = None


def random_times_s(count=40):
    """From 2002 to 2025."""
    return np.random.default_rng(7).uniform(7e7, 8e8, count)


def as_astropy(time_s):
    days, seconds = np.divmod(time_s, 86400.0)
    return Time(2451545.0 + days, seconds / 86400, format="jd", scale="tt")
