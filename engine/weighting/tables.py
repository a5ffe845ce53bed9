"""What the results of the weighting methods have in common."""

from collections.abc import Callable

import numpy as np

from engine.fuzzy import Floats
from engine.headlines import Amount, Sentence, winner_or_tie
from engine.method import Chart, Column, Row, Score, Study, Table, Tables, plain
from engine.pairs import Consistency, Pairing
from engine.text import gettext_noop as _

SCORE = Score("weight", 1)
# An `answer` for a method that finds weights and has no `findings`.
ANSWER = _("“%(name)s” matters most, with a weight of %(weight).2f out of 1.")
BARS = Chart("bars", _("The weights"), "ranking", {"x": "weight", "y": "name"})
PANEL = _("The panel")
# Whose answers a row of the table of consistency is about, where there are several groups.
WHO_ON = _("%(name)s, on “%(about_name)s”")


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name what matters most, and the runner-up."""
    first = tables["ranking"][0]
    answer = Sentence(
        _("“%(name)s” matters most, with a weight of %(weight)s out of 1."),
        {"name": first["name"], "weight": Amount(first["weight"], 2)},
    )
    return winner_or_tie(answer, tables["ranking"], "weight", 2)


def ranking_table(*more: Column) -> Table:
    """Declare the table of ranked weights, with these further columns."""
    columns = (
        Column("rank", _("Rank")),
        Column("name", _("Item")),
        Column("weight", _("Weight"), 3),
    )
    return Table("ranking", _("Weights"), (*columns, *more), offers_weights=True)


def consistency_table(measure: Column) -> Table:
    """Declare the table of consistency, with a column for the method's own measure of it."""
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
    study: Study,
    pooled: Floats,
    judge: Callable[[Floats], tuple[Consistency, Row]],
    pairing: Pairing | None = None,
) -> tuple[list[Row], list[str]]:
    """Return a row for the panel and for each expert, and a warning for each that is inconsistent.

    `judge` takes row × column × (l, m, u) answers, and returns their consistency and the method's
    own columns. The `pairing` is by default the study's first.
    """
    pairing = pairing or study.pairings[0]
    answers = study.pairs[pairing.id]
    sheets = [("panel", PANEL, pooled)]
    if len(study.experts) > 1:
        for expert, sheet in zip(study.experts, answers, strict=True):
            sheets.append((f"expert {expert}", expert, sheet))
    table = []
    warnings = []
    for key, name, sheet in sheets:
        who = {"name": name, "about_name": pairing.about}
        consistency, own_columns = judge(sheet)
        figures = {**own_columns, "ratio": consistency.ratio}
        revisit = consistency.in_words(pairing.rows) if consistency.is_poor else None
        table.append(
            {
                "id": f"{pairing.id}/{key}" if pairing.about else key,
                "name": WHO_ON % who if pairing.about else name,
                **dict(zip(figures, plain(figures.values()), strict=True)),
                "consistent": None if np.isnan(consistency.ratio) else not consistency.is_poor,
                "revisit": revisit,
            }
        )
        if revisit:
            text = _contradiction(pairing, is_panel=key == "panel")
            ratio = f"{consistency.ratio:.2f}"
            warnings.append(text % {**who, "ratio": ratio, "revisit_words": revisit})
    return table, warnings


def _contradiction(pairing: Pairing, *, is_panel: bool) -> str:
    """Return the warning that the panel's answers, or one expert's, are inconsistent."""
    if is_panel and pairing.about:
        return _(
            "The panel, on “%(about_name)s”: the answers contradict each other "
            "(ratio %(ratio)s, where up to 0.10 is acceptable). Revisit %(revisit_words)s."
        )
    if is_panel:
        return _(
            "The panel: the answers contradict each other "
            "(ratio %(ratio)s, where up to 0.10 is acceptable). Revisit %(revisit_words)s."
        )
    if pairing.about:
        return _(
            "%(name)s, on “%(about_name)s”: the answers contradict each other "
            "(ratio %(ratio)s, where up to 0.10 is acceptable). Revisit %(revisit_words)s."
        )
    return _(
        "%(name)s: the answers contradict each other "
        "(ratio %(ratio)s, where up to 0.10 is acceptable). Revisit %(revisit_words)s."
    )
