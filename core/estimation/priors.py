"""Every prior of the estimation, each with its reason. Sigmas are 1σ, and odds are against the plain case.

The analyst's own bounds and odds for a burn are in `core.model.scan.BurnPrior`.
"""

from core.earth.constants import DAY_S
from core.model.result import ManeuverKind
from core.model.scan import Direction

HOUR_S = 3600.0

# The orbit. Shares are of the radius and the speed.
WIDE_SHARE = 3e-3  # with no covariance: about ten times an element set's error
INITIAL_ORBIT_SHARE = 0.03  # for an orbit found from the first tracks
ORBIT_DATUM_SHARES_RTN = (3e-6, 1.5e-5, 3e-6)  # for an orbit with no covariance that serves as data
ROUGH_ORBIT_ODDS = 1e-3  # that a covariance is so optimistic that only the wide prior will do
OPTIMISTIC_ORBIT_SCALE, OPTIMISTIC_ORBIT_ODDS = 10.0, 1e-3  # that it left out the forces' errors
OTHER_OBJECT_ODDS = 1e-4

# Factors on the surface forces that hold all along, by whether the areas and the mass are guesses.
DRAG_SIGMA = {False: 0.3, True: 2.0}
RADIATION_SIGMA = {False: 0.1, True: 2.0}

# Process noise at its usual level, as a share of each force on this object, with its memory.
DRAG_SHARE, DRAG_MEMORY_S = 0.1, 6 * HOUR_S  # density models are good to about a tenth on a quiet day
ONCE_A_REVOLUTION_SHARE, ONCE_A_REVOLUTION_MEMORY_S = 0.07, 12 * HOUR_S  # the day-night bulge is misplaced
WIND_SHARE = 0.005  # across the plane
DOUBLING_AP = 20.0  # at which the density's variance is twice that of a quiet day
UNKNOWN_WEATHER_FACTOR = 3.0  # past the last measured indices, a storm may have gone unrecorded
RADIATION_SHARE, RADIATION_MEMORY_S = 0.02, DAY_S  # a sphere stands in for panels and a turning body
# Ocean tides, earthshine and the gravity field's errors, as a random walk of the velocity in RTN.
GRAVITY_M_S_PER_ROOT_DAY = (3e-4, 3e-5, 3e-4)

# Each source's level is a multiple of the usual one. Its logarithm is normal, within these bounds.
LOG_LEVEL_SIGMA, LOG_LEVEL_SIGMA_OF_GUESS = 1.0, 1.5  # the second where the areas and the mass are guesses
LEVEL_BOUNDS = {
    "drag": (0.25, 32.0),
    "radiation": (0.25, 64.0),
    "gravity": (0.5, 32.0),
    "spacecraft": (1.0, 32.0),
}
GRAVITY_LEVEL_OF_CHOSEN_FORCES = 4096.0  # the bound where the analyst has left forces out
NEGATIVE_FORCE_SHARE = 0.5  # of a factor's sigma, below zero: drag that pushes is thrust

# Sensors. Stated noise is often a specification, or the scatter alone.
SENSOR_ERROR_ODDS = 0.05  # of a floor under the noise, of an offset in each track, or of a drift
SENSOR_ERROR_TAIL = 2.0  # one of k times the stated noise is rarer by k to this power
OWN_SENSOR_ERROR_ODDS = 0.02  # that one sensor differs from the others of its kind
GREATEST_SENSOR_ERROR_SHARE = 1e-3  # of the radius or the speed: more is no error of a sensor
BIAS_ODDS, BIAS_IN_NOISES, CLOCK_SIGMA_S = 0.003, 20.0, 0.3
TROPOSPHERE_ODDS = 0.05  # that it is in the data against what is said; the standard asks to leave it in
REFRACTION_IN_ASTROMETRY_ODDS = 2e-5  # the reduction against stars takes it out

# Bad data. Rates are learnt under a beta prior, given here as so many bad among so many.
OUTLIERS_AMONG = (1.0, 2000.0)
OUTLIER_SIGMAS = 4.5  # a sound point lies further out once in 150,000
BAD_TRACK_ODDS, BAD_TRACK_SIGMAS = 0.005, 100.0  # and how far off it usually is, at the least
NEXT_BAD_TRACK_ODDS = 0.2  # a sensor that follows the wrong object keeps to it for a while
BAD_LAST_TRACK_ODDS = 1e-6  # it looks the same as a burn, which is then reported as unconfirmed

# Mistakes in the files, each for all sensors or for one. Together they spoil about one data set in a hundred.
TIME_SCALE_ODDS, TIME_ZONE_ODDS = 3e-4, 3e-5  # each scale, and each whole or half hour
FRAME_ODDS = SITE_ODDS = UNIT_ODDS = 2e-4

# A maneuver is one impulse, one finite burn or two burns; or else several, of which the data see the sum.
KIND_CHANCES: dict[ManeuverKind, float] = {"impulse": 0.7, "finite": 0.2, "pair": 0.1}
# Those several need not be alike, as a pair's burns are: a plane change may have one trim, or three.
SEVERAL_BURNS_CHANCE, BURN_CHANCES_IN_A_GAP = 0.04, (1.0, 1.0, 0.6, 0.3)
FURTHER_MANEUVER_ODDS = 0.1  # an object that has maneuvered once can, and soon may again
JOINT_EFFECT_SHAPE_RTN = (0.4, 1.0, 0.7)
SHORTEST_BURN_S = 30.0
LONGEST_SEPARATION_S = DAY_S
# Each shape's chance, and its sigmas in RTN for a size of one. Fuel is dear, so burns are aimed.
# In the logs of CryoSat-2 and Sentinel-3A, about 1 % of a burn is off its axis, and seldom over 4 %.
SHAPES: dict[Direction, tuple[tuple[float, tuple[float, float, float]], ...]] = {
    "any": (
        (0.5, (0.03, 1.0, 0.03)),
        (0.25, (0.03, 0.03, 1.0)),
        (0.22, (0.6, 0.6, 0.6)),
        (0.03, (1.0, 0.03, 0.03)),
    ),
    "transverse": ((1.0, (0.02, 1.0, 0.02)),),
    "normal": ((1.0, (0.02, 0.02, 1.0)),),
    "radial": ((1.0, (1.0, 0.02, 0.02)),),
    "in-plane": ((0.7, (0.03, 1.0, 0.02)), (0.3, (0.7, 0.7, 0.02))),
}
STRAY_M_S = 1e-3  # what attitude control adds off the axis to a burn of any size, as Sentinel-3A's log shows
ALIKE_CORRELATION = 0.99  # of the two burns of a pair that is one maneuver split in half
WASTE_COST = 12.0  # nats, if all of the delta-v goes into thrust that undoes itself
HALF_ORBIT_SIGMA = 0.08  # of half a period, for pairs that are timed to opposite or like phases
WEAKEST_THRUST_M_S2 = 1e-5
LONGEST_NORMAL_PERIODS = 1 / 3  # past this a normal burn mostly undoes itself
PLAN_ERROR, PLAN_CHANCE = 0.05, 0.9  # of an announced burn
MAIN_ENGINE_CHANCE, MAIN_ENGINE_M_S = 0.02, 2500.0  # of a burn above the usual largest, up to this
STEERING_SHARE = 0.05  # a main engine's thrust turns in RTN, and its acceleration grows as mass is spent

# An object's habits, learnt from its latest burns.
REMEMBERED_BURNS = 40
SURPRISE_COUNT, LEAST_SURPRISE_SHARE = 2.0, 0.15  # the plain prior counts as so many maneuvers, or this share
HABIT_SIZE_SHARE, HABIT_AIM_SHARE = 0.4, 0.1  # of the size: how like burns differ along it, and across
HABIT_WIDTHS_DEG = (5.0, 15.0, 45.0)  # to which an operator may keep to a time of day or a place in the orbit
TIMING_HABIT_ODDS = 1.0  # that it keeps to one at all
LEARNT_FROM_PROBABILITY = 0.8  # a less likely estimate would teach its own error

# Thrust arcs.
THRUST_ARC_CHANCE = 0.3  # against one maneuver of the kinds above: most new satellites are electric
THRUST_SCATTER_SHARES = (0.002, 0.01, 0.04, 0.15, 0.5)  # from one firing or revolution to the next

# Thrust of free form, for the smoother. Its scale is log-uniform between the bounds.
THRUST_SCALE_BOUNDS_M_S2 = (1e-9, 1.0)
FAINTEST_THRUST_M_S2 = 3e-8  # less cannot be told from the force model's errors
RANDOM_WALK_ODDS = 1 / 3  # that it is too irregular for a polynomial

# Association. Objects share the tracks in proportions that are learnt, starting from so many tracks each.
TRACKS_OF_CATALOGED, TRACKS_OF_NEW = 5.0, 0.02
UNSTATED_ORBIT_SCALE = 5.0  # on ORBIT_DATUM_SHARES_RTN: with no covariance it may be from an element set
WRONG_NAME_CHANCE = 0.05  # that a track which names a neighbour is not that neighbour's
SAME_WRONG_NAME_CHANCE = 0.8  # a sensor that has mistaken one object for another goes on doing so


def log_level_sigmas(is_guessed: bool) -> dict[str, float]:
    surface = LOG_LEVEL_SIGMA_OF_GUESS if is_guessed else LOG_LEVEL_SIGMA
    return {"drag": surface, "radiation": surface, "gravity": LOG_LEVEL_SIGMA, "spacecraft": LOG_LEVEL_SIGMA}
