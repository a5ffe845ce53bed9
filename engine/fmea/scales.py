"""The questions on occurrence, severity and detection, in ten steps and in five."""

from collections.abc import Mapping

from engine.fmea import items
from engine.fuzzy import Scale, five_levels, grades
from engine.method import Criterion
from engine.text import gettext_noop as _

_QUESTIONS = {
    "O": _("How often does it happen?"),
    "S": _("How bad is it?"),
    "D": _("How hard is it to catch in time?"),
}
TEN_STEPS = {
    "O": grades(
        _("Almost never"),
        _("Very rarely"),
        _("Rarely"),
        _("Seldom"),
        _("Now and then"),
        _("Fairly often"),
        _("Often"),
        _("Very often"),
        _("Most of the time"),
        _("Nearly always"),
    ),
    "S": grades(
        _("No effect"),
        _("Barely noticed"),
        _("A nuisance"),
        _("Minor disruption"),
        _("Clear disruption"),
        _("Serious disruption"),
        _("Function lost"),
        _("Injury"),
        _("Lasting harm"),
        _("Death or ruin"),
    ),
    "D": grades(
        _("Always caught"),
        _("Nearly always caught"),
        _("Mostly caught"),
        _("Often caught"),
        _("Caught half the time"),
        _("Often missed"),
        _("Mostly missed"),
        _("Rarely caught"),
        _("Hardly ever caught"),
        _("Never caught"),
    ),
}
FIVE_STEPS = {
    factor: five_levels(*(scale.levels[step].label for step in (0, 2, 4, 7, 9)))
    for factor, scale in TEN_STEPS.items()
}


def criteria(scales: Mapping[str, Scale]) -> tuple[Criterion, ...]:
    """Return the criteria O, S and D, each on its scale in `scales`."""
    return tuple(
        Criterion(name, label, _QUESTIONS[name], scales[name], name)
        for name, label in items.FACTORS.items()
    )
