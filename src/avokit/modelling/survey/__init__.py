"""A small synthetic survey over a tilted fault block, with the truth that it was made from."""

from avokit.modelling.survey.build import SyntheticSurvey, make_survey
from avokit.modelling.survey.definition import SurveyDefinition

__all__ = ["SurveyDefinition", "SyntheticSurvey", "make_survey"]
