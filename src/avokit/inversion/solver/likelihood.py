"""The forward model and the noise's precision, compiled, for a batch of traces."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.wavelet import Wavelet
from avokit.inversion.noise import Noise
from avokit.modelling.convolution import at_interfaces, avo_weights, interface_responses
from avokit.modelling.variation import LocalFilters, WaveletVariation, filters_for


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Reflectivity i is sum(below[i] m[i + 1] - above[i] m[i]) over the three properties.

    Both arrays are (trace, stack, 3, interface); a single trace serves every trace of a batch.
    The `filters` then give each reflection the local change of the wavelet.
    """

    above: Array
    below: Array
    filters: LocalFilters = field(default_factory=LocalFilters)

    @classmethod
    def linear(cls, angle_deg: Array, log_vpvs: Array, filters: LocalFilters) -> "Sensitivity":
        """Return Aki and Richards' for angles (trace, stack, time) and ln Vp/Vs (trace, time)."""
        weights = avo_weights(at_interfaces(angle_deg), at_interfaces(np.exp(log_vpvs)))
        weights = np.ascontiguousarray(weights, np.float32)
        return cls(weights, weights, filters)

    def reflectivity(self, model: Array, traces: Array | None = None) -> Array:
        """Return (trace, stack, interface) for models (trace, 3, time) that belong to `traces`."""
        out = np.zeros((len(model), self.above.shape[1], model.shape[2] - 1), np.float32)
        rows = self._rows(len(model), traces)
        _reflect(_single(model), self.above, self.below, rows, out)
        return self.filters.of_traces(rows).apply(out)

    def adjoint(self, reflectivity: Array, traces: Array | None = None) -> Array:
        """Return the adjoint of `reflectivity`."""
        out = np.zeros((len(reflectivity), 3, reflectivity.shape[2] + 1), np.float32)
        rows = self._rows(len(out), traces)
        filtered = self.filters.of_traces(rows).adjoint(reflectivity)
        _reflect_back(filtered, self.above, self.below, rows, out)
        return out

    def _rows(self, count: int, traces: Array | None) -> Array:
        return (np.arange(count) if traces is None else traces) % len(self.above)


class Likelihood:
    """Convolution with each stack's wavelet, and weighting by the inverse of the noise."""

    def __init__(
        self, wavelets: Sequence[Wavelet], noise: Noise, variation: WaveletVariation
    ) -> None:
        self.wavelets = wavelets
        self.variation = variation
        self.responses = _single(interface_responses(wavelets))
        self.colour = _single(np.correlate(noise.whitening, noise.whitening, "full"))
        self.between = _single(np.linalg.inv(noise.correlation))

    def filters(self, loss_ms: Array, angle_deg: Array) -> LocalFilters:
        """Return the wavelets' local changes, for (trace, time) and (trace, stack, time)."""
        return filters_for(self.variation, self.wavelets, loss_ms, angle_deg)

    def traces(self, reflectivity: Array) -> Array:
        """Return W r, as (trace, stack, time)."""
        out = np.empty((*reflectivity.shape[:2], reflectivity.shape[2] + 1), np.float32)
        _convolve(_single(reflectivity), _single(self.responses[:, ::-1]), out)
        return out

    def back_project(self, residual: Array, weights: Array, traces: Array | None = None) -> Array:
        """Return W' N^-1 residual, as (trace, stack, interface).

        N^-1 is the weights, then the inverse correlation between stacks and the whitening filter's
        autocorrelation, then the weights again: a sample of weight zero has no effect.
        """
        out = np.empty((*residual.shape[:2], residual.shape[2] - 1), np.float32)
        rows = (np.arange(len(out)) if traces is None else traces) % len(weights)
        filters = self.colour, self.between, self.responses
        _back_project(_single(residual), _single(weights), rows, *filters, out)
        return out


def _single(values: Array) -> Array:
    return np.ascontiguousarray(values, np.float32)


@kernel
def _correlate(values: Array, taps: Array, lead: int, padded: Array, out: Array) -> None:
    """Set out[t] to the sum of taps[k] values[t + k - lead]; `padded` is scratch."""
    inner = padded[lead:]
    padded[:lead] = 0
    inner[len(values) :] = 0
    for t in range(len(values)):
        inner[t] = values[t]
    out[:] = 0
    whole = len(taps) - len(taps) % 6
    for k in range(0, whole, 6):  # six taps a pass, since stores cost more than multiplications
        a, b, c, d, e, f = taps[k : k + 6]
        x = padded[k:]
        for t in range(len(out)):
            out[t] += (
                a * x[t] + b * x[t + 1] + c * x[t + 2] + d * x[t + 3] + e * x[t + 4] + f * x[t + 5]
            )
    for k in range(whole, len(taps)):
        a = taps[k]
        x = padded[k:]
        for t in range(len(out)):
            out[t] += a * x[t]


@kernel
def _convolve(reflectivity: Array, reversed_responses: Array, out: Array) -> None:
    taps = reversed_responses.shape[1]
    padded = np.empty(out.shape[2] + taps, np.float32)
    for n, s in np.ndindex(out.shape[:2]):
        _correlate(reflectivity[n, s], reversed_responses[s], taps // 2, padded, out[n, s])


@kernel
def _back_project(
    residual: Array,
    weights: Array,
    rows: Array,
    colour: Array,
    between: Array,
    responses: Array,
    out: Array,
) -> None:
    stacks, count = residual.shape[1:]
    padded = np.empty(count + max(responses.shape[1], len(colour)), np.float32)
    weighted = np.empty((stacks, count), np.float32)
    line = np.empty(count, np.float32)
    filtered = np.empty(count, np.float32)
    for n in range(len(residual)):
        own = weights[rows[n]]
        for s in range(stacks):
            for t in range(count):
                weighted[s, t] = residual[n, s, t] * own[s, t]
        for s in range(stacks):
            line[:] = 0
            for other in range(stacks):
                share = between[s, other]
                for t in range(count):
                    line[t] += share * weighted[other, t]
            _correlate(line, colour, len(colour) // 2, padded, filtered)
            for t in range(count):
                filtered[t] *= own[s, t]
            _correlate(filtered, responses[s], responses.shape[1] // 2 - 1, padded, out[n, s])


@kernel
def _reflect(model: Array, above: Array, below: Array, rows: Array, out: Array) -> None:
    for n, s in np.ndindex(out.shape[:2]):
        line = out[n, s]
        for p in range(3):
            upper = above[rows[n], s, p]
            lower = below[rows[n], s, p]
            m = model[n, p]
            for t in range(len(line)):
                line[t] += lower[t] * (m[t + 1] - m[t]) + (lower[t] - upper[t]) * m[t]


@kernel
def _reflect_back(reflectivity: Array, above: Array, below: Array, rows: Array, out: Array) -> None:
    for n, s in np.ndindex(reflectivity.shape[:2]):
        line = reflectivity[n, s]
        for p in range(3):
            upper = above[rows[n], s, p]
            lower = below[rows[n], s, p]
            m = out[n, p]
            later = out[n, p, 1:]
            for t in range(len(line)):
                m[t] -= upper[t] * line[t]
            for t in range(len(line)):
                later[t] += lower[t] * line[t]
