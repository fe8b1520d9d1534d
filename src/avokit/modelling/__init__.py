"""Reflectivity, the forward operator, wavelets and synthetic data."""

from avokit.modelling.avo import (
    aki_richards,
    avo_class,
    fatti,
    fit_intercept_gradient,
    intercept_gradient,
    shuey,
    zoeppritz,
)
from avokit.modelling.operator import avo_operator
from avokit.modelling.survey import SurveyDefinition, SyntheticSurvey, make_survey
from avokit.modelling.wavelets import ormsby, ricker, rotate
from avokit.modelling.wedge import Rock, Wedge, WedgeDefinition, make_wedge
from avokit.modelling.wedge_measures import WedgeMeasures

__all__ = [
    "Rock",
    "SurveyDefinition",
    "SyntheticSurvey",
    "Wedge",
    "WedgeDefinition",
    "WedgeMeasures",
    "aki_richards",
    "avo_class",
    "avo_operator",
    "fatti",
    "fit_intercept_gradient",
    "intercept_gradient",
    "make_survey",
    "make_wedge",
    "ormsby",
    "ricker",
    "rotate",
    "shuey",
    "zoeppritz",
]
