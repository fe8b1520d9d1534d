"""The linear forward model as a PyLops operator: the fast solvers are tested against it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet
from avokit.modelling.convolution import at_interfaces, avo_weights, convolve, interface_responses

if TYPE_CHECKING:
    import pylops


def avo_operator(
    wavelets: Sequence[Wavelet], angle_deg: ArrayLike, vpvs: ArrayLike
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
    import pylops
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

    def forward(model: Array) -> Array:
        contrasts = np.diff(model.reshape(model_shape))
        return convolve(np.einsum("...spt,...pt->...st", weights, contrasts), wavelets).ravel()

    def adjoint(data: Array) -> Array:
        matched = signal.fftconvolve(data.reshape(data_shape), reversed_responses, axes=-1)
        matched = matched[..., first : first + count - 1]
        contrasts = np.einsum("...spt,...st->...pt", weights, matched)
        return -np.diff(contrasts, prepend=0, append=0).ravel()

    flat = pylops.FunctionOperator(forward, adjoint, np.prod(data_shape), np.prod(model_shape))
    return pylops.LinearOperator(flat, dims=model_shape, dimsd=data_shape, dtype=float)
