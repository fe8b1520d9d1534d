"""The inverse problem as PyLops operators, for those who want to solve it their own way."""

from dataclasses import dataclass, field

import numpy as np
import pylops
from scipy import linalg

from avokit.background.base import Background
from avokit.core.arrays import Array, matrix_root
from avokit.core.elastic import ElasticCubes
from avokit.core.grid import Grid
from avokit.core.printing import short_repr
from avokit.core.seismic import AngleStacks
from avokit.core.time import TimeAxis
from avokit.inversion.gaussian import GaussianModel
from avokit.inversion.noise import Noise
from avokit.inversion.plan import Options, plan_inversion
from avokit.inversion.solver.linear import cosine_basis
from avokit.inversion.solver.windows import TraceSolver, edge_taper
from avokit.modelling.operator import avo_operator, shaped_operator
from avokit.modelling.variation import loss_on_grid
from avokit.tie.result import Tie

Shape = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """The terms of ``|data - operator @ prior @ z|^2 + |z|^2``, which `invert` minimises.

    The model ``m = prior @ z`` is the departure of ln AI, ln Vp/Vs and ln density from the
    background, with shape (inline, crossline, 3, time).

    Attributes
    ----------
    operator : pylops.LinearOperator
        ``N^-1/2 G``: the forward model, weighted so that the noise is white, of variance one.
    data : array
        ``N^-1/2 (d - G background)``, flat: the seismic that the background does not explain.
    prior : pylops.LinearOperator
        ``C^1/2``, which turns white coefficients z into a model with the statistics of the logs.
    grid : Grid
        The bins of the model.
    time : TimeAxis
        The samples of the model: the window with margins, as coarse as the wavelets allow.
    """

    operator: pylops.LinearOperator
    data: Array
    prior: pylops.LinearOperator
    grid: Grid
    time: TimeAxis
    _model: GaussianModel = field(repr=False)
    _log_background: Array = field(repr=False)

    __repr__ = short_repr

    def cubes(self, departure: Array) -> ElasticCubes:
        """Return AI, Vp/Vs and density within the window, at the sampling of the seismic.

        Parameters
        ----------
        departure
            A model m, flat or of shape (inline, crossline, 3, time).

        Returns
        -------
        ElasticCubes
            The background with that departure added.
        """
        window = self._model.time
        refined = self._model.decimation.refine(np.reshape(departure, self.operator.dims), window)
        return ElasticCubes(self._log_background + refined, self.grid, window)


def linear_system(
    stacks: AngleStacks,
    tie: Tie,
    background: Background,
    *,
    window_ms: tuple[float, float] | None = None,
    constrain_density: bool = True,
) -> LinearSystem:
    """Return the problem that ``invert(lateral=False)`` solves, as PyLops operators.

    The noise and the prior are estimated as `invert` does it. Traces are not coupled, so a lateral
    regulariser of your own can be added; examples/own_regulariser.py shows how.

    Parameters
    ----------
    stacks, tie, background, window_ms, constrain_density
        As for `invert`.

    Returns
    -------
    LinearSystem
        The weighted forward operator, the weighted data, and the root of the prior's covariance.
    """
    window = stacks.time.crop(*window_ms) if window_ms else stacks.time
    options = Options(lateral=False, constrain_density=constrain_density)
    model = plan_inversion(stacks, tie, background, window, options).model
    decimation = model.decimation
    traces = decimation.stacks(stacks)
    log_background = background.read(time=decimation.fine).log_elastic
    smooth = log_background[..., :: decimation.factor].astype(float)

    wavelets = [decimation.wavelet(wavelet) for wavelet in model.wavelets]
    variation = model.variation
    forward = avo_operator(
        wavelets,
        traces.angle_deg,
        np.exp(smooth[:, :, 1]),
        loss_ms=loss_on_grid(variation, stacks.grid, traces.time) if variation.active else None,
        wavelet_angle_deg=variation.wavelet_angle_deg,
    )
    fold = traces.fold * stacks.grid.live[..., None, None]
    whitening = _whitening(model.noise, model.noise.weights(fold) * edge_taper(traces.time))
    return LinearSystem(
        operator=whitening @ forward,
        data=whitening @ (traces.amplitude - forward @ smooth).ravel(),
        prior=_prior_root(model.solver, stacks.grid.shape),
        grid=stacks.grid,
        time=traces.time,
        _model=model,
        _log_background=log_background[..., model.window],
    )


def _whitening(noise: Noise, weights: Array) -> pylops.LinearOperator:
    """Return N^-1/2: weight each sample, decorrelate the stacks, and whiten in time."""
    colour = linalg.convolution_matrix(noise.whitening, weights.shape[-1])
    unmix = np.linalg.inv(np.linalg.cholesky(noise.correlation))
    return shaped_operator(
        forward=lambda data: unmix @ (weights * data) @ colour.T,
        adjoint=lambda white: weights * (unmix.T @ white @ colour),
        dims=weights.shape,
        dimsd=(*weights.shape[:-1], len(colour)),
    )


def _prior_root(solver: TraceSolver, bins: Shape) -> pylops.LinearOperator:
    """Return C^1/2: colour the coefficients of each frequency, and sum their cosines."""
    frequency, cosines = cosine_basis(solver.time, solver.highest_hz)
    roots = matrix_root(solver.prior.spectrum(frequency, solver.time.dt_ms))
    return shaped_operator(
        forward=lambda white: np.einsum("fpk,ijkf->ijpf", roots, white) @ cosines,
        adjoint=lambda model: np.einsum("fpk,ijpf->ijkf", roots, model @ cosines.T),
        dims=(*bins, 3, len(frequency)),
        dimsd=(*bins, 3, solver.time.count),
    )
