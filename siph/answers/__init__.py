"""The questions that people fit a model for, each answered with its interval and what the data alone say."""

from siph.answers.amounts import units_in_a_year
from siph.answers.annual.picture import YearlyCounts, YearPicture, year_picture
from siph.answers.bands import survival_band
from siph.answers.driver import answer
from siph.answers.effects import Effect
from siph.answers.gaps import Gap, survival_gaps
from siph.answers.kinds import (
    ALL_KINDS,
    HAZARD_KINDS,
    KINDS,
    MAY_BE_INFINITE,
    OF_A_TOTAL,
    PERCENTAGES,
    YEAR_KINDS,
)
from siph.answers.marks import Mark, marks_of
from siph.answers.periods import MAX_PERIODS, USUAL_PERIODS, survival_table, usual_period
from siph.answers.questions import MAX_QUESTIONS, Question, UnclearQuestionError, usual_questions
from siph.answers.result import Answer, Answers
from siph.answers.thresholds import across_thresholds
from siph.diagnostics import usual_groups
from siph.fits.populations import GROUND_UP, OBSERVED, POPULATIONS, population_names, share_above
from siph.report.meanings import meaning
from siph.report.wording import FIELDS, field_of, kind_name, title
from siph.report.years import year_kind_name

__all__ = ["Answer", "Answers", "Question", "answer", "survival_table"]
