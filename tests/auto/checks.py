"""What the tests of `auto` share."""

from dataclasses import replace

import numpy as np


def assert_found(found, true, within_s=1800.0, share=0.1):
    """Within 3.5σ in epoch and in every component, and within bounds that wide error bars cannot move."""
    assert abs(found.epoch_s - true.epoch_s) < within_s
    assert np.linalg.norm(found.dv_rtn_m_s - true.dv_rtn_m_s) < share * true.size_m_s
    assert abs(found.epoch_s - true.epoch_s) < 3.5 * found.sigma_epoch_s
    assert np.all(np.abs(found.dv_rtn_m_s - true.dv_rtn_m_s) < 3.5 * found.sigma_dv_rtn_m_s)


def with_values(inputs, value):
    return replace(inputs, observations=replace(inputs.observations, value=value))


def rows_of_track(inputs, index):
    return inputs.observations.track == inputs.observations.tracks()[index].number
