"""The lessons and the paper's studies, one a file. To add one, write its file and list it here."""

from . import climbing, frailty, light_tails, no_mean, shared_scale, three_ways
from .lesson import Lesson
from .studies import bivariate, mittag_leffler, mortality, weibull

LESSONS: dict[str, Lesson] = {
    "light-tails": light_tails.LESSON,
    "three-ways": three_ways.LESSON,
    "no-mean": no_mean.LESSON,
    "frailty": frailty.LESSON,
    "em": climbing.LESSON,
    "shared-scale": shared_scale.LESSON,
}
STUDIES: dict[str, Lesson] = {
    "mittag-leffler": mittag_leffler.STUDY,
    "weibull": weibull.STUDY,
    "mortality": mortality.STUDY,
    "bivariate": bivariate.STUDY,
}
