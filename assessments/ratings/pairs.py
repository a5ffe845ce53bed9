"""A question about two things, in the shape of a question about one."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from assessments.models import PAIR
from engine.fuzzy import Level
from engine.method import Criterion
from engine.pairs import Pairing


def pair_criterion(
    pairing: Pairing, first: str, second: str, called: Sequence[str] = ()
) -> Criterion:
    """With the two names in its words, unless its levels are to call them otherwise."""
    names = {"first": _(pairing.rows[first]), "second": _(pairing.columns[second])}
    in_levels = names | dict(zip(names, called, strict=False))

    def worded(levels: tuple[Level, ...]) -> tuple[Level, ...]:
        return tuple(Level(each.term, each.value, _(each.label) % in_levels) for each in levels)

    scale = replace(
        pairing.scale, levels=worded(pairing.scale.levels), unlisted=worded(pairing.scale.unlisted)
    )
    return Criterion(PAIR, " → ".join(names.values()), _(pairing.question) % names, scale)
