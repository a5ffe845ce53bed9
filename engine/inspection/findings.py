"""The headline of an inspection plan."""

from engine.headlines import Amount, Sentence, naming
from engine.method import Row, Study, Tables
from engine.text import gettext_noop as _

_OTHER_DECISIONS = {
    "lengthen": _("You can inspect %(names)s less often."),
    "run-to-failure": _("You can repair %(names)s on failure."),
}


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Say which groups to inspect more often, which less, and whether the hours suffice."""
    intervals = tables["intervals"]
    shortened = [row for row in intervals if row["decision"] == "shorten"]
    sentences = [_shortening(row) for row in shortened[:1]]
    sentences += naming(_("Inspect %(names)s more often too."), shortened[1:])
    for decision, text in _OTHER_DECISIONS.items():
        sentences += naming(text, [row for row in intervals if row["decision"] == decision])
    sentences = sentences or [Sentence(_("Keep today’s intervals."))]
    failing = [row for row in intervals if row["investigate"]]
    sentences += naming(_("Find out why %(names)s fail: inspection alone will not do."), failing)
    chosen = tables["totals"][0]
    hours = Sentence(
        _("These intervals take %(hours)s hours a year, and you have %(available)s."),
        {"hours": Amount(chosen["hours_a_year"]), "available": Amount(chosen["hours_available"])},
    )
    return [*sentences, hours]


def _shortening(row: Row) -> Sentence:
    return Sentence(
        _("Inspect “%(name)s” more often: every %(months)s months, not every %(today)s."),
        {
            "name": row["name"],
            "months": row["months"],
            "today": row["current_months"],
        },
    )
