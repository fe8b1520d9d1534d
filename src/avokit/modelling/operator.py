"""The linear forward model as a PyLops operator: the fast solvers are tested against it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet
from avokit.modelling.convolution import at_interfaces, avo_weights, convolve, interface_responses
from avokit.modelling.variation import LocalFilters, local_filters

if TYPE_CHECKING:
    import pylops


def avo_operator(
    wavelets: Sequence[Wavelet],
    angle_deg: ArrayLike,
    vpvs: ArrayLike,
    *,
    loss_ms: ArrayLike | None = None,
    wavelet_angle_deg: ArrayLike | None = None,
) -> "pylops.LinearOperator":
    """Return the Aki-Richards operator d = W G D m, with a wavelet per stack.

    D takes the contrasts between samples, G weights them into reflection coefficients (Aki and
    Richards, 1980), and W convolves. With k = (Vs/Vp)^2::

        R = ((1 + tan^2)/2 - 4 k sin^2) d ln AI + 4 k sin^2 d ln(Vp/Vs)
            + (2 k sin^2 - tan^2/2) d ln density

    Parameters
    ----------
    wavelets : sequence of Wavelet
        One per stack, at the sampling of the model.
    angle_deg : array (stack,) or (..., stack, time)
        Incidence angles; they may vary with time and from trace to trace.
    vpvs : array (..., time)
        The background's Vp/Vs. Its shape sets the number of traces and samples.
    loss_ms : array (..., time), optional
        Attenuation beyond that of the wavelets, as t* (time over Q). It multiplies the spectrum by
        exp(-pi (f - f0) t* / cos(angle)), where f0 is the wavelet's dominant frequency.
    wavelet_angle_deg : array (stack,), optional
        The angle at which each wavelet holds. At others it gets the difference in NMO stretch.

    Returns
    -------
    pylops.LinearOperator
        From (..., 3, time), the natural logarithms of AI, Vp/Vs and density, to
        (..., stack, time).

    Examples
    --------
    A rise of 0.1 in ln AI reflects about 0.05 at normal incidence:

    >>> import numpy as np
    >>> from avokit.modelling import avo_operator, ricker
    >>> operator = avo_operator([ricker(25, 2)] * 2, [0, 30], vpvs=np.full(100, 2.0))
    >>> model = np.zeros((3, 100))
    >>> model[0, 50:] = 0.1
    >>> stacks = operator @ model
    >>> stacks.shape, round(float(stacks[0].max()), 2)
    ((2, 100), 0.05)
    """
    from scipy import signal

    ratio, angle = np.asarray(vpvs, float), np.asarray(angle_deg, float)
    angle = angle[:, None] if angle.ndim == 1 else angle
    if angle.shape[-2] != len(wavelets):
        raise InputError(f"There are {len(wavelets)} wavelets for {angle.shape[-2]} stacks.")
    *traces, count = ratio.shape
    model_shape = (*traces, 3, count)
    data_shape = (*traces, len(wavelets), count)
    weights = avo_weights(at_interfaces(np.broadcast_to(angle, data_shape)), at_interfaces(ratio))
    responses = interface_responses(wavelets)
    reversed_responses = responses[(None,) * len(traces)][..., ::-1]
    first = responses.shape[1] // 2
    filters = LocalFilters()
    if loss_ms is not None or wavelet_angle_deg is not None:
        loss = np.broadcast_to(0.0 if loss_ms is None else loss_ms, ratio.shape)
        measured_at = None if wavelet_angle_deg is None else np.asarray(wavelet_angle_deg)
        filters = local_filters(wavelets, loss, np.broadcast_to(angle, data_shape), measured_at)

    def forward(model: Array) -> Array:
        contrasts = np.diff(model)
        reflectivity = np.einsum("...spt,...pt->...st", weights, contrasts)
        return convolve(filters.apply(reflectivity), wavelets)

    def adjoint(data: Array) -> Array:
        matched = signal.fftconvolve(data, reversed_responses, axes=-1)
        matched = filters.adjoint(matched[..., first : first + count - 1])
        contrasts = np.einsum("...spt,...st->...pt", weights, matched)
        return -np.diff(contrasts, prepend=0, append=0)

    return shaped_operator(forward, adjoint, dims=model_shape, dimsd=data_shape)


def shaped_operator(
    forward: Callable[[Array], Array],
    adjoint: Callable[[Array], Array],
    dims: tuple[int, ...],
    dimsd: tuple[int, ...],
) -> "pylops.LinearOperator":
    """Return a PyLops operator from functions between arrays of the shapes `dims` and `dimsd`."""
    import pylops

    flat = pylops.FunctionOperator(
        lambda x: forward(x.reshape(dims)).ravel(),
        lambda y: adjoint(y.reshape(dimsd)).ravel(),
        int(np.prod(dimsd)),
        int(np.prod(dims)),
    )
    return pylops.LinearOperator(flat, dims=dims, dimsd=dimsd, dtype=float)
