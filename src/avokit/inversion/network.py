"""A small convolutional network along time, with its gradient and its optimiser.

Arrays are (channel, time, trace), so that a shift in time is a contiguous slice and each layer is
one matrix product. It has ten thousand weights and trains in seconds, which no framework is worth.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array

_CHANNELS = 24
_DILATIONS = (1, 1, 2, 4, 8, 16)  # reaching 32 samples either way
_RATE, _SMALL_RATE, _MOMENTUM = 0.02, 0.01, 0.9


@dataclass(frozen=True, eq=False)
class Network:
    """Residual layers of three taps each, then a linear read-out.

    A layer's matrix is (3 * outputs, inputs): its taps before, at and after the sample, stacked.
    """

    matrices: list[Array]
    biases: list[Array]

    @classmethod
    def create(cls, inputs: int, outputs: int, generator: np.random.Generator) -> "Network":
        """Return a network whose outputs are all zero."""
        widths = [inputs] + [_CHANNELS] * (len(_DILATIONS) - 1)
        matrices = [
            generator.normal(0, (9 * width) ** -0.5, (3 * _CHANNELS, width)) for width in widths
        ]
        matrices.append(np.zeros((outputs, _CHANNELS)))
        biases = [np.zeros((size, 1), np.float32) for size in [_CHANNELS] * len(widths) + [outputs]]
        return cls([matrix.astype(np.float32) for matrix in matrices], biases)

    def forward(self, inputs: Array, kept: list[Array] | None = None) -> Array:
        """Return the outputs; each layer's input is appended to `kept`."""
        traces = inputs.shape[2]
        active = inputs.reshape(len(inputs), -1)
        state = np.zeros((_CHANNELS, active.shape[1]), np.float32)
        for matrix, bias, dilation in zip(self.matrices, self.biases, _DILATIONS, strict=False):
            if kept is not None:
                kept.append(active)
            before, here, after = (matrix @ active).reshape(3, _CHANNELS, -1)
            step = dilation * traces
            state += here
            state[:, step:] += before[:, :-step]
            state[:, :-step] += after[:, step:]
            state += bias
            active = np.maximum(state, 0)
        if kept is not None:
            kept.append(active)
        return (self.matrices[-1] @ active + self.biases[-1]).reshape(-1, *inputs.shape[1:])

    def backward(self, slope: Array, kept: list[Array]) -> "Network":
        """Return the gradient of a loss whose gradient in the outputs is `slope`."""
        traces, slope = slope.shape[2], slope.reshape(len(slope), -1)
        ones = np.ones((slope.shape[1], 1), np.float32)
        matrices, biases = [slope @ kept[-1].T], [slope @ ones]
        taps = np.zeros((3, _CHANNELS, slope.shape[1]), np.float32)
        state, stacked = taps[1], taps.reshape(3 * _CHANNELS, -1)
        state += (self.matrices[-1].T @ slope) * (kept[-1] > 0)
        for layer in reversed(range(len(_DILATIONS))):
            step = _DILATIONS[layer] * traces
            taps[0, :, :-step], taps[0, :, -step:] = state[:, step:], 0
            taps[2, :, step:], taps[2, :, :step] = state[:, :-step], 0
            matrices.insert(0, stacked @ kept[layer].T)
            biases.insert(0, state @ ones)
            if layer:
                through = self.matrices[layer].T @ stacked
                through *= kept[layer] > 0
                state += through
        return Network(matrices, biases)

    def train(
        self, steps: int, example: Callable[[], tuple[Array, Callable[[Array], Array]]]
    ) -> None:
        """Descend a loss. `example` draws inputs, and the function from outputs to their gradient.

        Hidden layers take orthogonalised momentum steps (Muon; Jordan et al., 2024), which need far
        fewer of them than Adam (Kingma and Ba, 2015); that moves the rest.
        """
        weights = [*self.matrices, *self.biases]
        momenta, powers = ([np.zeros_like(weight) for weight in weights] for _ in range(2))
        for step in range(1, steps + 1):
            inputs, loss_slope = example()
            kept: list[Array] = []
            gradient = self.backward(loss_slope(self.forward(inputs, kept)), kept)
            pace = min(1.0, step / 10, 1.25 * (steps + 1 - step) / steps)
            parts = zip(
                weights, [*gradient.matrices, *gradient.biases], momenta, powers, strict=True
            )
            for index, (weight, slope, momentum, power) in enumerate(parts):
                momentum += (1 - _MOMENTUM) * (slope - momentum)
                if index < len(_DILATIONS):
                    weight -= (
                        pace
                        * _RATE
                        * _orthogonalised((1 - _MOMENTUM) * slope + _MOMENTUM * momentum)
                    )
                else:
                    power += max(0.05, 1 / step) * (slope * slope - power)
                    weight -= pace * _SMALL_RATE * momentum / (np.sqrt(power) + 1e-12)


def _orthogonalised(stacked: Array) -> Array:
    """Return a layer's step with its singular values near one, by Newton-Schulz iteration."""
    wide = stacked.reshape(3, _CHANNELS, -1).transpose(1, 0, 2).reshape(_CHANNELS, -1)
    wide = wide / (np.linalg.norm(wide) + np.float32(1e-20))
    for _ in range(4):
        gram = wide @ wide.T
        wide = 3.4445 * wide + (2.0315 * gram @ gram - 4.775 * gram) @ wide
    return wide.reshape(_CHANNELS, 3, -1).transpose(1, 0, 2).reshape(stacked.shape)
