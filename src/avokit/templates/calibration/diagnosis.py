"""What the logs say of a rock's texture: how much cement, or how flat its pores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from avokit.rockphysics import quiet
from avokit.templates.beds import make_cells
from avokit.templates.calibration import fitting
from avokit.templates.calibration.calibrate import usable_logs
from avokit.templates.calibration.fitting import Samples
from avokit.templates.calibration.rocks import (
    LEAST_ROCK_M,
    bed_interiors,
    rock_cells,
    with_porosity,
)
from avokit.templates.frames import FrameChoice, frame_fit
from avokit.templates.kinds import CARBONATE, SAND, TIGHT_POROSITY, Family, family_of
from avokit.templates.logs import AnyWell
from avokit.templates.rocks import Rock
from avokit.templates.setting import Setting
from avokit.templates.template import Template

_POROSITY_ERROR = 0.015  # the assumed bias of a porosity log, tried either way

_Cases = dict[str, tuple[FrameChoice, Samples]]


@dataclass(frozen=True)
class Diagnosis:
    """One parameter of a rock, fitted to Vp and Vs together.

    Attributes
    ----------
    rock
        The rock's name.
    parameter, value
        "cement_fraction", of bulk volume (Avseth and others, 2000), or "aspect_ratio", of the
        pores in a differential medium.
    alternatives
        Its value under other assumptions that are equally reasonable, by name. Their range,
        and not the scatter of the logs, is its uncertainty.
    vp, vs
        Root-mean-square relative misfits; `vs` is NaN with no shear log.
    at_limit
        Whether the fit ended on a bound of the parameter, and so does not measure it.
    uncemented
        For a cement fraction, the same two misfits of friable sand. If they are no worse, the logs
        show no cement.
    """

    rock: str
    parameter: str
    value: float
    alternatives: dict[str, float]
    vp: float
    vs: float
    at_limit: bool
    uncemented: tuple[float, float] | None = None

    @property
    def needs_cement(self) -> bool:
        """Whether cement explains the logs clearly better than none."""
        if self.uncemented is None:
            return False
        return bool(np.nansum([self.vp, self.vs]) < 0.9 * np.nansum(self.uncemented))

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest of all the values, from zero if no cement is needed."""
        values = [self.value, *self.alternatives.values()]
        return 0.0 if self.uncemented and not self.needs_cement else min(values), max(values)


@quiet()
def diagnose_rocks(
    wells: Sequence[AnyWell] | AnyWell,
    template: Template,
    interval_m: tuple[float, float] | None = None,
) -> list[Diagnosis]:
    """Estimate the cement of each sand, and the pore shape of each carbonate and tight rock.

    Parameters
    ----------
    wells
        One well or several. Blind ones are left out.
    template
        Gives the labels, minerals, fluids and pressure.
    interval_m
        The top and base in TVDSS of the logs to use.

    Returns
    -------
    list of Diagnosis
        One for each such rock that has 3 m or more of measured logs.
    """
    logs = usable_logs(wells)
    names = template.class_names
    cells = make_cells(logs, [template.labelling(well, names, interval_m) for well in logs])
    found = []
    for name, rock in template.rocks.items():
        minerals = {name: rock.grain_mineral, "clay": rock.clay_mineral}
        setting = Setting(names, template.burial, template.fluids, minerals, {})
        own = with_porosity(name, rock_cells(name, cells, setting), setting)
        own = bed_interiors(own[np.isfinite(own.porosity)])
        if own.thickness_m.sum() < LEAST_ROCK_M:
            continue
        family = family_of(name)
        samples = fitting.thinned_samples(own, setting)
        if family is CARBONATE or own.porosity.mean() < TIGHT_POROSITY:
            found.append(_pore_shape(name, rock, samples))
        elif family is SAND:
            found.append(_cement(name, rock, samples))
    return found


def _cement(name: str, rock: Rock, samples: Samples) -> Diagnosis:
    model = {"model": "constant_cement"}
    no_slip = model | {"shear_factor": 1.0}
    cases: _Cases = {
        **{case: (no_slip, one) for case, one in _single_logs(samples).items()},
        **{case: (model, other) for case, other in _other_porosities(samples).items()},
        "no clay in the frame": (model, samples._replace(clay=0 * samples.clay)),
        "no slip": (no_slip, samples),
        "cement at the contacts": (model | {"scheme": 1}, samples),
    }
    # Contacts per grain are held at the usual number, since more would mimic cement.
    friable = _fitted(rock, {"model": "friable", "coordination": 9.0}, SAND, samples)
    found = _diagnosis(name, rock, "cement_fraction", model, samples, cases)
    return replace(found, uncemented=_misfit(friable, samples))


def _pore_shape(name: str, rock: Rock, samples: Samples) -> Diagnosis:
    model = "differential_medium"
    others = _single_logs(samples) | _other_porosities(samples)
    cases: _Cases = {case: (model, other) for case, other in others.items()}
    cases["self-consistent model"] = "self_consistent", samples
    return _diagnosis(name, rock, "aspect_ratio", model, samples, cases)


def _diagnosis(
    name: str, rock: Rock, parameter: str, model: FrameChoice, samples: Samples, cases: _Cases
) -> Diagnosis:
    """Fit the model's first free parameter, and again under each of the other `cases`."""
    family = family_of(name)
    fitted = _fitted(rock, model, family, samples)
    value = _parameter(fitted)
    low, high = next(iter(frame_fit(model, family, samples.porosity.max()).free.values()))
    vp, vs = _misfit(fitted, samples)
    others = {case: _fitted(rock, choice, family, data) for case, (choice, data) in cases.items()}
    return Diagnosis(
        rock=name,
        parameter=parameter,
        value=value,
        alternatives={case: _parameter(other) for case, other in others.items()},
        vp=vp,
        vs=vs,
        at_limit=not 1.05 * low < value < high / 1.05,
    )


def _single_logs(samples: Samples) -> dict[str, Samples]:
    cases = {}
    for row, log in enumerate(("Vp", "Vs")):
        alone = np.where(np.arange(2)[:, None] == row, samples.logged, np.nan)
        if np.isfinite(alone).any():
            cases[f"{log} alone"] = samples._replace(logged=alone)
    return cases


def _other_porosities(samples: Samples) -> dict[str, Samples]:
    cases = {}
    for error in (-_POROSITY_ERROR, _POROSITY_ERROR):
        porosity = np.maximum(samples.porosity + error, 0.002)
        cases[f"porosity {error:+g}"] = samples._replace(porosity=porosity)
    return cases


def _fitted(rock: Rock, choice: FrameChoice, family: Family, samples: Samples) -> Rock:
    return fitting.fit_frame(rock, frame_fit(choice, family, samples.porosity.max()), samples)[0]


def _parameter(rock: Rock) -> float:
    names = "cement_fraction", "aspect_ratio", "aspect_ratios"
    return float(np.mean(next(getattr(rock.frame, n) for n in names if hasattr(rock.frame, n))))


def _misfit(rock: Rock, samples: Samples) -> tuple[float, float]:
    vp, vs = (row[np.isfinite(row)] for row in samples.errors(rock))
    return float(np.sqrt(np.mean(vp**2))), float(np.sqrt(np.mean(vs**2))) if len(vs) else np.nan
