"""A sensor's clock error that nobody declared, which looks like a push along the track."""

from dataclasses import replace

import numpy as np

from core.estimation.priors import CLOCK_SIGMA_S
from core.estimation.thrust.problem import Linearized
from core.estimation.thrust.smoother import Smoothed
from core.methods.polynomial_filter.preparing import problem_of, thinned
from core.model.inputs import Inputs

NOTE = "Errors in the sensors' time tags explain the data better than thrust does, and were solved for."


def with_clock_errors(inputs: Inputs, smoothed: Smoothed) -> Inputs | None:
    """The inputs with every clock solved for, if coasting is then likelier than the thrust that was found."""
    best = smoothed.adopted
    if not best.thrusting or all(sensor.sigma_bias_time_s for sensor in inputs.sensors):
        return None
    sensors = tuple(
        replace(s, sigma_bias_time_s=s.sigma_bias_time_s or CLOCK_SIGMA_S) for s in inputs.sensors
    )
    inputs = replace(inputs, sensors=sensors, notes=(*inputs.notes, NOTE))
    problem, reference = thinned(problem_of(inputs)), smoothed.reference
    biases = len(problem.model.biases)
    background = problem.background(
        np.pad(reference.background.parameters[: problem.size - biases], (0, biases))
    )
    prediction = problem.model.predict(reference.trajectory)
    reference = replace(reference, background=background, model=problem.model, prediction=prediction)
    coasting = Linearized(problem, reference, smoothed.kept, best.data.sigma).coasting
    return inputs if coasting.log_evidence > best.log_evidence else None
