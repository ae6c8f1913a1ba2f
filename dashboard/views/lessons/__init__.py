"""The lessons and the paper's studies, one a file. To add one, write its file and list it here."""

from . import (
    big_jump,
    climbing,
    far_quantile,
    frailty,
    joint_extremes,
    light_tails,
    no_mean,
    one_construction,
    phase_type,
    shared_scale,
    small_scalings,
    three_ways,
)
from .lesson import Lesson
from .studies import bivariate, mittag_leffler, mortality, weibull

LESSONS: dict[str, Lesson] = {
    "phase-type": phase_type.LESSON,
    "light-tails": light_tails.LESSON,
    "three-ways": three_ways.LESSON,
    "ingredients": small_scalings.LESSON,
    "one-construction": one_construction.LESSON,
    "no-mean": no_mean.LESSON,
    "big-jump": big_jump.LESSON,
    "frailty": frailty.LESSON,
    "em": climbing.LESSON,
    "far-quantile": far_quantile.LESSON,
    "shared-scale": shared_scale.LESSON,
    "joint-extremes": joint_extremes.LESSON,
}
STUDIES: dict[str, Lesson] = {
    "mittag-leffler": mittag_leffler.STUDY,
    "weibull": weibull.STUDY,
    "mortality": mortality.STUDY,
    "bivariate": bivariate.STUDY,
}
