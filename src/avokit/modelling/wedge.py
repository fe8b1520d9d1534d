"""A sand wedge in shale, and its angle stacks by exact Zoeppritz.

The traces share no code with the inversion's operator, so inverting them is a fair test.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from avokit.core.arrays import Array
from avokit.core.elastic import log_elastic
from avokit.core.errors import InputError, check_ranges
from avokit.core.grid import Grid
from avokit.core.printing import short_repr
from avokit.core.seismic import AngleStacks
from avokit.core.time import TimeAxis
from avokit.core.wavelet import Wavelet
from avokit.core.well import Checkshots, Logs, Well
from avokit.modelling.avo import zoeppritz
from avokit.modelling.wavelets import ricker
from avokit.rockphysics import BRINE, GAS, MINERALS, OIL, Friable, mix_fluids, saturate

_FLUIDS = {"brine": BRINE, "oil": OIL, "gas": GAS}
_FRAME = Friable()
_TRACES = 81
_TOP_MS = 2000.0
_SHALE_PERIODS = 7  # of the peak frequency, recorded above and below the sand
_WAVELET_PERIODS = 6  # a rotated Ricker wavelet has long tails
_LOG_STEPS = 400  # across the sand
_RANGES = {
    "porosity": (0.01, 0.4),
    "water_saturation": (0, 1),
    "pressure_mpa": (1, 100),
    "frequency_hz": (5, 150),
    "phase_deg": (-180, 180),
    "noise": (0, 10),
    "seed": (0, 2**32),
    "dt_ms": (0.5, 8),
}


class Rock(NamedTuple):
    """P and S velocity in m/s, and density in g/cm3."""

    vp: float
    vs: float
    density: float


_SHALE = Rock(2700.0, 1250.0, 2.35)


@dataclass(frozen=True)
class WedgeDefinition:
    """What can be chosen about the wedge.

    Attributes
    ----------
    fluid, porosity, water_saturation, pressure_mpa
        A friable quartz sand at an effective pressure, with "brine", "oil" or "gas". The water
        saturation applies beside oil and gas.
    sand
        Vp and Vs in m/s and density in g/cm3, given outright in place of those four.
    shale
        The same three values, above and below the sand.
    max_thickness_ms
        Two-way; by default 1.2 periods of the wavelet, about three times the tuning thickness.
    frequency_hz, phase_deg
        The peak frequency and rotation of a Ricker wavelet.
    angles_deg
        One stack each, ascending: the angle of incidence in the shale.
    noise, seed
        The noise's RMS over that of the top's reflection coefficient across the stacks, and
        its random seed.
    dt_ms
        The sample interval.
    """

    fluid: str = "gas"
    porosity: float = 0.25
    water_saturation: float = 0.2
    pressure_mpa: float = 20.0
    sand: Rock | None = None
    shale: Rock = _SHALE
    max_thickness_ms: float | None = None
    frequency_hz: float = 30.0
    phase_deg: float = 0.0
    angles_deg: tuple[float, ...] = (5.0, 15.0, 25.0, 35.0)
    noise: float = 0.02
    seed: int = 1
    dt_ms: float = 2.0

    def __post_init__(self) -> None:
        if self.fluid not in _FLUIDS:
            raise InputError(f"fluid is {self.fluid!r}; give one of {', '.join(_FLUIDS)}.")
        check_ranges(self, _RANGES)
        if self.frequency_hz * self.dt_ms > 160:  # the spectrum reaches three times its peak
            raise InputError(
                f"A Ricker wavelet of {self.frequency_hz:g} Hz is aliased at {self.dt_ms:g} ms. "
                f"Give a dt_ms of at most {160 / self.frequency_hz:.3g}, or a lower frequency_hz."
            )
        least, most = 600 / self.frequency_hz, 10_000 / self.frequency_hz
        if self.max_thickness_ms is not None and not least <= self.max_thickness_ms <= most:
            raise InputError(
                f"max_thickness_ms is {self.max_thickness_ms:g}. To pass tuning and sample it at "
                f"{self.frequency_hz:g} Hz, give {least:.4g} to {most:.4g}."
            )
        shale, sand = self.rocks
        _check_rock("shale", shale)
        _check_rock("sand", sand)
        if np.abs(np.diff(log_elastic(*np.transpose([shale, sand]))[:2])).max() < 0.01:
            raise InputError(
                "Sand and shale are within 1 % in both AI and Vp/Vs, so there is no bed to "
                "recover. Change one of them."
            )
        _check_angles(self.angles_deg, shale, sand)

    @property
    def rocks(self) -> tuple[Rock, Rock]:
        """The shale and the sand."""
        if self.sand is not None:
            return Rock(*self.shale), Rock(*self.sand)
        water = self.water_saturation
        fluid = mix_fluids([BRINE, _FLUIDS[self.fluid]], [water, 1 - water])
        sand = saturate(_FRAME, MINERALS["quartz"], fluid, self.porosity, self.pressure_mpa)
        return Rock(*self.shale), Rock(*map(float, sand))


def _check_rock(name: str, rock: Rock) -> None:
    vp, vs, density = rock
    if not (1000 <= vp <= 8000 and vp / 10 <= vs <= vp / 1.3 and 1.1 <= density <= 3.3):
        raise InputError(
            f"The {name} has vp = {vp:g}, vs = {vs:g} and density = {density:g}. Give a Vp of "
            "1000 to 8000 m/s, a Vp/Vs of 1.3 to 10 and a density of 1.1 to 3.3 g/cm3."
        )


def _check_angles(angles_deg: tuple[float, ...], shale: Rock, sand: Rock) -> None:
    angles = np.asarray(angles_deg, float)
    if len(angles) < 2 or not (angles[0] >= 0 and angles[-1] <= 60 and all(np.diff(angles) > 0)):
        raise InputError(
            f"angles_deg is {angles.tolist()}; give two or more ascending angles from 0 to 60."
        )
    critical = math.degrees(math.asin(min(shale.vp / sand.vp, 1)))
    if angles[-1] >= critical:
        raise InputError(
            f"angles_deg reaches {angles[-1]:g}, but no P wave enters this sand past the critical "
            f"angle of {critical:.1f} degrees. Give smaller angles."
        )


@dataclass(frozen=True, eq=False)
class Wedge:
    """A line of traces across a sand that thickens from nothing below a flat top.

    Attributes
    ----------
    definition : WedgeDefinition
        What it was made from.
    top_ms : float
        The two-way time of the sand's top.
    thickness_ms : array (trace,)
        Two-way, and not bound to the samples.
    wavelet : Wavelet
        The true wavelet.
    stacks : AngleStacks
        One inline, with noise.
    well : Well
        Through the thickest trace, with exact logs and checkshots.
    """

    definition: WedgeDefinition
    top_ms: float
    thickness_ms: Array
    wavelet: Wavelet
    stacks: AngleStacks
    well: Well

    __repr__ = short_repr

    @property
    def metres_per_ms(self) -> float:
        """The thickness of sand that one ms of two-way time stands for."""
        return self.definition.rocks[1].vp / 2000

    @property
    def log_elastic(self) -> Array:
        """The logarithms of AI, Vp/Vs and density as (3, 2): shale, then sand."""
        return log_elastic(*np.transpose(self.definition.rocks))

    def in_words(self, thickness_ms: float) -> str:
        """Return a thickness as text, in ms and in m."""
        return f"{thickness_ms:.1f} ms ({thickness_ms * self.metres_per_ms:.1f} m)"

    def tuning_curve(self, thickness_ms: Array) -> Array:
        """Return (thickness, stack): the largest absolute amplitude of the noise-free trace."""
        time = self.stacks.time
        finer = math.ceil(self.definition.frequency_hz * 0.2)  # samples per ms: 200 to a period
        dense = TimeAxis(time.start_ms, 1 / finer, round(time.count * time.dt_ms * finer))
        return np.abs(_traces(self.definition, thickness_ms, dense)).max(-1)


def make_wedge(definition: WedgeDefinition | None = None) -> Wedge:
    """Model the wedge: d(t) = R_top w(t - top) + R_base w(t - top - thickness).

    Both coefficients are exact, at the one ray parameter sin(angle) / Vp_shale of each stack.
    These are primaries after moveout: no transmission loss, multiples, conversions or stretch.

    Parameters
    ----------
    definition : WedgeDefinition, optional
        The rocks, wavelet, angles and noise; by default a gas sand.

    Returns
    -------
    Wedge
        The stacks, a well through the thick end, and the truth. `avokit.invert_wedge` inverts it.

    Examples
    --------
    >>> from avokit.modelling import WedgeDefinition, make_wedge
    >>> wedge = make_wedge(WedgeDefinition(fluid="oil", max_thickness_ms=40))
    >>> wedge.stacks.names, wedge.thickness_ms[:3].tolist()
    (('5', '15', '25', '35'), [0.0, 0.5, 1.0])
    """
    definition = definition or WedgeDefinition()
    period_ms = 1000 / definition.frequency_hz
    dt_ms = definition.dt_ms
    thickness_ms = np.linspace(0, definition.max_thickness_ms or 1.2 * period_ms, _TRACES)
    above = math.ceil(_SHALE_PERIODS * period_ms / dt_ms)
    count = 2 * above + math.ceil(thickness_ms[-1] / dt_ms) + 1
    time = TimeAxis(_TOP_MS - above * dt_ms, dt_ms, count)
    traces = _traces(definition, thickness_ms, time) + _noise(definition, time)
    amplitude = traces[None].astype(np.float32)
    angles = definition.angles_deg
    stacks = AngleStacks(
        amplitude=amplitude,
        fold=np.ones_like(amplitude),  # silence in the shale is a measurement, not a mute
        angle_deg=np.broadcast_to(np.array(angles, np.float32)[:, None], amplitude.shape),
        names=tuple(f"{angle:g}" for angle in angles),
        ranges_deg=tuple((angle, angle) for angle in angles),
        grid=Grid.regular(1, _TRACES),
        time=time,
    )
    length_ms = _WAVELET_PERIODS * period_ms
    wavelet = ricker(definition.frequency_hz, dt_ms, length_ms, definition.phase_deg)
    well = _well(definition, thickness_ms[-1], time)
    return Wedge(definition, _TOP_MS, thickness_ms, wavelet=wavelet, stacks=stacks, well=well)


def _coefficients(definition: WedgeDefinition) -> tuple[Array, Array]:
    """Return the reflection coefficients (stack,) of the top and the base."""
    shale, sand = definition.rocks
    angles = np.array(definition.angles_deg, float)
    in_sand = np.degrees(np.arcsin(np.sin(np.radians(angles)) * sand.vp / shale.vp))
    return zoeppritz(shale, sand, angles), zoeppritz(sand, shale, in_sand)


def _ricker_spectrum(frequency_hz: Array, peak_hz: float) -> Array:
    """Return the Fourier transform, in s, of a Ricker wavelet of unit peak."""
    squared = (frequency_hz / peak_hz) ** 2
    return 2 / (math.sqrt(math.pi) * peak_hz) * squared * np.exp(-squared)


def _traces(definition: WedgeDefinition, thickness_ms: Array, time: TimeAxis) -> Array:
    """Return (thickness, stack, time). Delays are phase shifts, and so exact between samples."""
    length = fft.next_fast_len(time.count, real=True)
    frequency = fft.rfftfreq(length, time.dt_ms / 1000)
    per_ms = -2e-3j * np.pi * frequency
    wavelet = _ricker_spectrum(frequency, definition.frequency_hz) * 1000 / time.dt_ms
    phase = 1j * math.radians(definition.phase_deg) + per_ms * (_TOP_MS - time.start_ms)
    at_top = wavelet * np.exp(phase)
    top, base = (coefficient[:, None] for coefficient in _coefficients(definition))
    thickness = np.asarray(thickness_ms, float)[:, None, None]
    # At an angle the two do not quite cancel, but where there is no bed there is no interface.
    reflectivity = (thickness > 0) * (top + base * np.exp(per_ms * thickness))
    return fft.irfft(reflectivity * at_top, length)[..., : time.count]


def _noise(definition: WedgeDefinition, time: TimeAxis) -> Array:
    """Return noise (trace, stack, time), flat from zero to past the wavelet's band.

    Noise of the wavelet's own colour would leave the ratio to the signal equal at all frequencies,
    and so flatter the resolution.
    """
    shape = _TRACES, len(definition.angles_deg), time.count
    white = np.random.default_rng(definition.seed).standard_normal(shape)
    frequency = fft.rfftfreq(time.count, time.dt_ms / 1000)
    band = np.interp(frequency / definition.frequency_hz, [2.5, 3], [1, 0])
    noise = fft.irfft(fft.rfft(white) * band, time.count)
    level = definition.noise * np.sqrt(np.mean(_coefficients(definition)[0] ** 2))
    return noise * level / noise.std()


def _well(definition: WedgeDefinition, thickness_ms: float, time: TimeAxis) -> Well:
    """Log the whole record in even steps of time, with both interfaces midway between readings."""
    shale, sand = definition.rocks
    step_ms = thickness_ms / _LOG_STEPS
    first, last = ((end - _TOP_MS) / step_ms for end in (time.start_ms, time.end_ms))
    below_top_ms = step_ms * (np.arange(math.floor(first) - 1, math.ceil(last) + 1) + 0.5)
    twt_ms = _TOP_MS + below_top_ms
    in_sand_ms = np.clip(below_top_ms, 0, thickness_ms)
    depth_m = (shale.vp * (twt_ms - in_sand_ms) + sand.vp * in_sand_ms) / 2000
    inside = (below_top_ms > 0) & (below_top_ms < thickness_ms)
    curves = {
        role: np.where(inside, float(own), float(around))
        for role, own, around in zip(Rock._fields, sand, shale, strict=True)
    }
    shots = Checkshots(depth_m[[0, -1]], twt_ms[[0, -1]], source="wedge")
    return Well("wedge", Logs(depth_m, curves, source="wedge"), shots, crossline=_TRACES, kb_m=0)
