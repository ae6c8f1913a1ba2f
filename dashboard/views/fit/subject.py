"""What the results are about: one lifetime of a fit, and whose curves are shown."""

from typing import NamedTuple

from siph.answers import Answers, Mark, marks_of
from ...components import asking, derived
from ...session.state import SavedFit
from .covariates import View

MOST_MARKS = 3


class Subject(NamedTuple):
    fit: SavedFit
    margin: int
    view: View

    @property
    def request(self) -> asking.Request:
        names, values = self.fit.dataset.lifetimes.covariate_names, self.view.profile
        profile = dict(zip(names, values, strict=True)) if values else None
        return asking.request(self.fit, self.margin, self.view.factor or False, profile)

    @property
    def answers(self) -> Answers | None:
        """The last ones for these people. While a job works on a new question, they lack it."""
        return asking.kept_answers(self.fit, self.request, any_questions=True)

    @property
    def main_answers(self) -> Answers | None:
        """The `answers`, if they begin with the question that was asked last."""
        found = self.answers
        return found if found and str(found[0].question) == self.request["questions"][0] else None

    @property
    def is_answered(self) -> bool:
        """Whether the fit has made its draws, so that no other job need make them again."""
        return asking.kept_answers(self.fit, self.request) is not None

    @property
    def marks(self) -> tuple[Mark, ...]:
        """Those of the user's latest questions, or else that of the main figure if it is a quantile."""
        if not (found := self.answers):
            return ()
        usual = [found[0].question] if found[0].question.kind == "quantile" else []
        questions = asking.own_questions(self.fit, self.margin)[:MOST_MARKS] or usual
        return marks_of(found, questions, derived.estimate(self.fit.dataset, self.margin).end)
