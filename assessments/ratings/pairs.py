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
    """Return the question on this pair as a criterion, with the two names filled into its texts.

    `called` gives other names for the first and the second, to use in the levels only.
    """
    names = {"first": pairing.rows[first], "second": pairing.columns[second]}
    level_names = names | dict(zip(("first", "second"), called, strict=False))

    def with_names(levels: tuple[Level, ...]) -> tuple[Level, ...]:
        return tuple(
            Level(level.term, level.value, _(level.label) % level_names) for level in levels
        )

    scale = replace(
        pairing.scale,
        levels=with_names(pairing.scale.levels),
        unlisted=with_names(pairing.scale.unlisted),
    )
    label = " → ".join(names.values())
    if pairing.about:
        label = f"{pairing.about}: {label}"
    question = _(pairing.question) % (names | {"about": pairing.about})
    return Criterion(PAIR, label, question, scale)


def title_of(pairing: Pairing) -> str:
    return _(pairing.title) % {"about": pairing.about}
