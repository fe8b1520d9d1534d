"""The way in which the wavelets are found, and the bulk shifts that go with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.seismic import StackSource
from avokit.core.wavelet import Wavelet
from avokit.modelling.wavelets import rotate
from avokit.tie.alignment import Correlogram, joint_shifts, shifts_for
from avokit.tie.pair import Pair
from avokit.tie.placement import Placement
from avokit.tie.wavelets import estimators
from avokit.tie.wavelets.least_squares import WaveletFit, fit_wavelets
from avokit.tie.wavelets.spectra import Spectra

Method = Literal["least_squares", "constant_phase", "white", "statistical"]

_PHASES = 12  # a small shift makes up for the 15 degrees by which the nearest may be off


@dataclass(frozen=True, eq=False)
class WaveletMethod:
    """How the wavelets are to be found. `shapes` stand in for them until the wells are aligned."""

    method: str
    shapes: Sequence[Wavelet]
    free_phase: bool
    spectra: Spectra
    angles_deg: Array
    length_ms: float
    phase_deg: float | None

    @classmethod
    def of(
        cls,
        wavelet: str | Wavelet | Sequence[Wavelet],
        stacks: StackSource,
        places: Sequence[Placement],
        length_ms: float | None,
        phase_deg: float | None,
        rescale: bool,
    ) -> "WaveletMethod":
        """Check the user's choices, and take the spectra at the wells that inform the wavelets."""
        pairs = [place.pair for place in places]
        if not any(np.any(pair.weight * pair.seismic) for pair in pairs):
            raise InputError(
                "The seismic is muted or dead wherever the wells have logs in the window. "
                "Check the wells' positions, the window and the angles."
            )
        spectra = Spectra.of(pairs)
        angles = np.mean(stacks.ranges_deg, axis=1)
        length_ms = length_ms or spectra.default_length_ms
        if isinstance(wavelet, str):
            if wavelet not in get_args(Method):
                raise InputError(
                    f"wavelet is one of {get_args(Method)} or a Wavelet, not {wavelet!r}."
                )
            if phase_deg is not None and wavelet != "statistical":
                raise InputError(
                    f'phase_deg goes with "statistical" wavelets; "{wavelet}" finds the phase.'
                )
            shapes = [rotate(shape, phase_deg or 0) for shape in spectra.zero_phase(length_ms)]
            return cls(wavelet, shapes, phase_deg is None, spectra, angles, length_ms, phase_deg)
        given = [wavelet] * len(angles) if isinstance(wavelet, Wavelet) else wavelet
        if len(given) != len(angles):
            raise InputError(
                f"There are {len(given)} wavelets for {len(angles)} stacks. Give one, or one each."
            )
        shapes = [shape.resample(stacks.time.dt_ms) for shape in given]
        return cls(
            "scaled" if rescale else "fixed", shapes, False, spectra, angles, length_ms, None
        )

    @property
    def phases(self) -> Array:
        """The rotations of the wavelets, in radians, that a search must allow for."""
        count = _PHASES if self.free_phase else 1 if self.method == "fixed" else 2
        return np.linspace(0, 2 * np.pi, count, endpoint=False)

    def shifts(self, places: Sequence[Placement]) -> Array:
        """Return each well's bulk shift in ms."""
        reach = max(place.limit_ms for place in places)
        lags = [
            Correlogram.of(p.pair, self.shapes, self.spectra, reach).within(p.limit_ms)
            for p in places
        ]
        return (
            joint_shifts(lags)
            if self.free_phase
            else shifts_for(lags, either_sign=self.method != "fixed")
        )

    def fit(self, pairs: Sequence[Pair]) -> WaveletFit:
        """Return the wavelets of wells that are aligned."""
        spectra = Spectra.of(pairs)
        if self.method in ("least_squares", "constant_phase"):
            return fit_wavelets(
                pairs, spectra, self.angles_deg, self.length_ms, self.method == "constant_phase"
            )
        methods: dict[str, estimators.Estimator] = {
            "white": partial(estimators.white, spectra=spectra, length_ms=self.length_ms),
            "statistical": partial(
                estimators.statistical,
                spectra=spectra,
                length_ms=self.length_ms,
                phase_deg=self.phase_deg,
            ),
            "scaled": partial(estimators.scaled, shapes=self.shapes),
            "fixed": lambda _: (self.shapes, np.zeros(len(self.shapes))),
        }
        return estimators.cross_validated(methods[self.method], pairs)
