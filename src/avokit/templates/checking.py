"""Whether a template describes the logs of some wells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.printing import short_repr
from avokit.templates.labels import UNKNOWN
from avokit.templates.log_classes import classify_logs
from avokit.templates.logs import AnyWell, depth_logs, evaluated
from avokit.templates.template import Template

# Rules of thumb. Logs that follow a template exactly leave 0.1 % unclassified, and have no bias.
_MOST_UNCLASSIFIED = 0.2
_MOST_AI_BIAS = 0.1  # in ln AI
_BIAS_STEP = 10  # neighbouring samples are alike, so every tenth gives the mean at less cost


@dataclass(frozen=True, eq=False)
class TemplateCheck:
    """How a well's logs compare with a template.

    Attributes
    ----------
    well
        The well's name.
    samples
        How many log samples were checked: those with density or Vs measured beside Vp.
    unclassified_share
        The fraction of them that are far from every class; NaN if there are none.
    ai_bias
        The mean of ln(logged AI/template's AI): 0.05 says that the logs are about 5 % higher. The
        template's AI is that of the classes, weighted by their probabilities. NaN without density.
    confusion : array (class, class + 1)
        Counts of samples by their label (rows) and by their elastic class (columns, and last the
        unclassified), in the order of the template's `class_names`.
    """

    well: str
    samples: int
    unclassified_share: float
    ai_bias: float
    confusion: Array

    __repr__ = short_repr

    @property
    def suits(self) -> bool:
        """Whether samples were checked, at most 20 % are unclassified, and ``|bias| <= 0.1``."""
        is_biased = abs(self.ai_bias) > _MOST_AI_BIAS
        return self.unclassified_share <= _MOST_UNCLASSIFIED and not is_biased


def check_template(
    wells: Sequence[AnyWell] | AnyWell,
    template: Template,
    interval_m: tuple[float, float] | None = None,
) -> list[TemplateCheck]:
    """Compare a template with the elastic logs of wells.

    Check any template that was built, or calibrated elsewhere, before inverting with it. It sets
    the inversion's lowest frequencies, so its bias passes into the cubes.

    Parameters
    ----------
    wells
        One well or several, blind or not. Bare `Logs` count as vertical from the datum.
    template
        The template to check.
    interval_m
        The top and base in TVDSS of the logs to use; by default all of them.

    Returns
    -------
    list of TemplateCheck
        One for each well, in their order.

    Examples
    --------
    >>> import avokit
    >>> from avokit.modelling import SurveyDefinition, make_survey
    >>> wells = make_survey(SurveyDefinition(inline_count=6, crossline_count=12, bin_m=200)).wells
    >>> template = avokit.calibrate_template(wells[0])
    >>> avokit.check_template(wells[1], template)[0].suits
    True
    >>> too_tight = avokit.build_template(2000, porosity={"sand": 0.05, "shale": 0.03})
    >>> avokit.check_template(wells[1], too_tight)[0].suits
    False
    """
    several = wells if isinstance(wells, Iterable) else [wells]
    return [_check(well, template, interval_m) for well in several]


def _check(
    well: AnyWell, template: Template, interval_m: tuple[float, float] | None
) -> TemplateCheck:
    logs = depth_logs(well)
    found = classify_logs(well, template)
    labels = template.labelling(evaluated(logs), template.class_names, interval_m)
    top, base = interval_m or (-np.inf, np.inf)
    inside = (logs.depth_m >= top) & (logs.depth_m <= base) & np.isfinite(found.probabilities[0])

    with_ai = np.flatnonzero(inside & logs.measured["density"])[::_BIAS_STEP]
    means = [template.log_elastic(name, logs.depth_m[with_ai])[0] for name in template.class_names]
    logged = np.log(logs.curve("vp") * logs.curve("density"))[with_ai]
    return TemplateCheck(
        well=logs.name,
        samples=int(inside.sum()),
        unclassified_share=_mean(found.index[inside] == UNKNOWN),
        ai_bias=_mean(logged - np.sum(found.probabilities[:, with_ai] * means, 0)),
        confusion=found.confusion(labels),
    )


def _mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan
