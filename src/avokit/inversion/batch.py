"""Traces on their way through the solver, and what comes out."""

from dataclasses import dataclass

from avokit.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Batch:
    """Amplitude, weight and angle (trace, stack, time), the background (trace, 3, time), and its
    `doubt` (trace, time). A weight is one over the noise's standard deviation."""

    amplitude: Array
    weights: Array
    angle_deg: Array
    background: Array
    doubt: Array


@dataclass(frozen=True, eq=False)
class Estimate:
    """The departure from the background and its variance, both (trace, 3, time)."""

    departure: Array
    variance: Array
