"""Deciding how the wavelets change with time and place."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from avokit.core.wavelet import Wavelet
from avokit.modelling.variation import WaveletVariation
from avokit.tie.method import WaveletMethod
from avokit.tie.placement import Placement
from avokit.tie.wavelets.attenuation import (
    NOTABLE_STRETCH,
    residual_inverse_q,
    stretch_within_stacks,
    tie_centre_ms,
    wavelet_angles,
)
from avokit.tie.wavelets.lateral_loss import with_lateral_loss

logger = logging.getLogger(__name__)

_SIGNIFICANT = 2.5  # standard errors
# Synthetic surveys with no attenuation, once trimmed and pooled along dips, show a Q down to this.
_HIGHEST_Q = 200
_REFINEMENTS = 2  # the fit is linear in the loss, and the first wavelets are a blend of all times
_FAINT = 0.1  # of the wavelets' peak amplitude: the band in which spectra are compared


def find_variation(
    places: Sequence[Placement],
    wavelets: Sequence[Wavelet],
    method: WaveletMethod,
    *,
    attenuation: bool | None,
    q: float | None,
    nmo_stretch: bool | None,
) -> WaveletVariation:
    """Return what the aligned wells and the stacks show, or what the user asks for."""
    pairs = [place.pair for place in places]
    stacks = places[0].seismic.stacks
    window = places[0].seismic.window
    variation = WaveletVariation(reference_ms=tie_centre_ms(pairs))
    if nmo_stretch is None:
        stretch = stretch_within_stacks(pairs, stacks.time.samples_of(window))
        nmo_stretch = stretch > NOTABLE_STRETCH
    if nmo_stretch:
        variation = replace(variation, wavelet_angle_deg=wavelet_angles(pairs))
    if attenuation is False:
        return variation

    inverse_q, error = residual_inverse_q(pairs, wavelets, method.spectra)
    shown = abs(inverse_q) > max(_SIGNIFICANT * error, 1 / _HIGHEST_Q)
    used = bool(shown or attenuation) and np.isfinite(inverse_q)
    for _ in range(_REFINEMENTS if used else 0):
        trial = replace(variation, inverse_q=inverse_q)
        varied = [place.pair.varied(place.well, trial, wavelets) for place in places]
        wavelets = method.fit(varied).wavelets
        change, error = residual_inverse_q(varied, wavelets, method.spectra)
        inverse_q += change
    if attenuation and q is None and not used:
        logger.warning("The ties are too short to give Q, so none is used. Give q if it is known.")
    variation = replace(
        variation,
        inverse_q=1 / q if q else inverse_q if used else 0.0,
        measured_inverse_q=inverse_q,
        inverse_q_error=error,
    )

    nearest = next(wavelet for wavelet in wavelets if wavelet.amplitude.any())
    variation = with_lateral_loss(variation, stacks, window, nearest.band_hz(_FAINT))
    # The wavelets come from the wells, so the loss there is already in them.
    at_wells = [
        variation.loss_ms(p.well.inline, p.well.crossline, variation.reference_ms).mean()
        for p in places
    ]
    return replace(variation, lateral_loss_ms=variation.lateral_loss_ms - np.mean(at_wells))
