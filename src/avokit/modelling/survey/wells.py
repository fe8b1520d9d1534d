"""Three wells through the synthetic earth."""

from dataclasses import replace
from functools import partial

import numpy as np

from avokit.core.arrays import Array
from avokit.core.well import Checkshots, Deviation, Logs, Well
from avokit.modelling.survey.definition import INLINE_AZIMUTH_DEG, SurveyDefinition
from avokit.modelling.survey.geology import DEPTHS_M, Earth, Rock

_KB_M = 25.0
_LOG_STEP_M = 0.5
_LOGGED_M = (1100.0, 2500.0)  # vertical depth below the well's reference
_STATION_STEP_M = 30.0
# Both are stations, so that the deviation survey is exact.
_KICK_OFF_M = 600.0
_END_OF_BUILD_M = 1200.0


def make_wells(
    earth: Earth, definition: SurveyDefinition, random: np.random.Generator
) -> tuple[Well, ...]:
    """Return W1 on the crest and mis-tied, W2 deviated on the low side, and W3 blind."""
    width_m = definition.bin_m * (definition.inline_count - 1)
    inclination = min(round(np.degrees(np.arctan(0.4 * width_m / 1600)), 1), 35)
    drill = partial(_drill, earth, definition, random)
    return (
        drill("W1", head=(0.42, 0.52), mistie_ms=definition.mistie_ms),
        drill("W2", head=(0.3, 0.86), inclination_deg=inclination),
        replace(drill("W3", head=(0.72, 0.44)), blind=True),
    )


def _drill(
    earth: Earth,
    definition: SurveyDefinition,
    random: np.random.Generator,
    name: str,
    head: tuple[float, float],
    inclination_deg: float = 0,
    mistie_ms: float = 0,
) -> Well:
    """Drill from the bin nearest to `head` (strike, dip), towards higher inlines if deviated."""
    grid = definition.grid
    rows, columns = (count - 1 for count in grid.shape)
    row, column = round(head[0] * rows), round(head[1] * columns)

    md = np.arange(0, 1.3 * _LOGGED_M[1], _LOG_STEP_M)
    inclination = np.interp(md, [_KICK_OFF_M, _END_OF_BUILD_M], [0, inclination_deg])
    midway = np.radians(inclination[1:] + inclination[:-1]) / 2
    tvd, reach = (np.r_[0, np.cumsum(_LOG_STEP_M * part(midway))] for part in (np.cos, np.sin))
    strike = (row + reach / definition.bin_m) / rows
    dip = np.array(column / columns)
    depth = tvd - _KB_M

    logged = (tvd >= _LOGGED_M[0]) & (tvd <= _LOGGED_M[1])
    curves = _measure(earth.rock(strike[logged], dip, depth[logged]), random)

    stations = np.flatnonzero((md % _STATION_STEP_M == 0) & (tvd <= _LOGGED_M[1] + _STATION_STEP_M))
    shots = stations[md[stations] >= 300]
    times = earth.columns(strike[shots], dip)[1]
    twt = np.array([np.interp(z, DEPTHS_M, t) for z, t in zip(depth[shots], times, strict=True)])
    twt += mistie_ms + random.normal(0, 0.2, len(shots))

    azimuth = np.full(len(stations), INLINE_AZIMUTH_DEG)
    x, y = (round(float(value), 2) for value in grid.map_position(row, column))
    return Well(
        name,
        Logs(md[logged], curves, source=name),
        Checkshots(md[shots], twt.round(2), "md", source=name),
        Deviation(md[stations], inclination[stations], azimuth) if inclination_deg else None,
        x=x,
        y=y,
        kb_m=_KB_M,
    )


def _measure(rock: Rock, random: np.random.Generator) -> dict[str, Array]:
    """Return the logs with the tools' noise. The evaluated curves are exact."""

    def noisy(values: Array, share: float) -> Array:
        return values * (1 + share * random.standard_normal(values.shape))

    clay_volume = rock.clay * (1 - rock.porosity)
    water = rock.water_saturation
    hydrogen = rock.porosity * (water + 0.3 * (1 - water)) + 0.3 * clay_volume
    conductivity = (rock.porosity * water) ** 2 / 0.08 + clay_volume * water / 2.5  # Simandoux
    return {
        "vp": noisy(rock.elastic.vp, 0.005),
        "vs": noisy(rock.elastic.vs, 0.01),
        "density": noisy(rock.elastic.density, 0.004),
        "gamma_ray": noisy(18 + 130 * rock.clay, 0.04),
        "neutron": noisy(hydrogen, 0.03),
        "resistivity": noisy(1 / conductivity, 0.03),
        "clay": rock.clay,
        "porosity": rock.porosity,
        "water_saturation": water,
    }
