"""What the results of the weighting methods have in common."""

from collections.abc import Callable

import numpy as np

from engine.fuzzy import Floats
from engine.method import Chart, Column, Row, Score, Study, Table, plain
from engine.pairs import Consistency
from engine.text import gettext_noop as _

SCORE = Score("weight", 1)
ANSWER = _("%(name)s matters most, with a weight of %(weight).2f out of 1.")
BARS = Chart("bars", _("The weights"), "ranking", {"x": "weight", "y": "name"})


def ranking_table(*more: Column) -> Table:
    columns = (
        Column("rank", _("Rank")),
        Column("name", _("Item")),
        Column("weight", _("Weight"), 3),
    )
    return Table("ranking", _("Weights"), (*columns, *more), offers_weights=True)


def consistency_table(measure: Column) -> Table:
    return Table(
        "consistency",
        _("Consistency"),
        (
            Column("name", _("Whose answers")),
            measure,
            Column("ratio", _("Consistency ratio"), 3),
            Column("consistent", _("Consistent")),
            Column("revisit", _("The answer to revisit")),
        ),
        is_key=True,
    )


def consistency_rows(
    study: Study, pooled: Floats, judge: Callable[[Floats], tuple[Consistency, Row]]
) -> tuple[list[Row], list[str]]:
    """Of the panel and then of each expert, with a warning for each that is too high."""
    [pairing], [answers] = study.pairings, study.pairs.values()
    sheets = {("panel", "The panel"): pooled}
    if len(study.experts) > 1:
        sheets |= {
            (f"expert {name}", name): own for name, own in zip(study.experts, answers, strict=True)
        }
    table, warnings = [], []
    for (key, name), sheet in sheets.items():
        found, more = judge(sheet)
        revisit = found.in_words(pairing.rows) if found.is_poor else None
        table.append(
            {
                "id": key,
                "name": name,
                **dict(zip([*more, "ratio"], plain([*more.values(), found.ratio]), strict=True)),
                "consistent": None if np.isnan(found.ratio) else not found.is_poor,
                "revisit": revisit,
            }
        )
        if revisit:
            warnings.append(
                f"{name}: the answers contradict each other (ratio {found.ratio:.2f}, where up to "
                f"0.10 is acceptable). Revisit {revisit}."
            )
    return table, warnings
