"""What the headline of an FMEA says about acting on its first risk."""

from collections.abc import Callable

from engine.fmea.items import residual_rpn
from engine.headlines import Amount, Sentence, runner_up
from engine.method import Row, Study, Tables
from engine.text import gettext_noop as _


def action_on(study: Study, row: Row) -> Sentence:
    """Say what is planned against the risk in this row of a ranking, or that nothing is."""
    [item] = [item for item in study.items if item["id"] == row["id"]]
    words = {"treatment": item["treatment"], "owner": item["owner"]}
    if not item["treatment"] or item["status"] == "dropped":
        return Sentence(_("It has no action yet. Give it one, with an owner and a date."))
    if item["status"] == "done":
        return Sentence(_("Its action is done: “%(treatment)s”. Rate it again."), words)
    if not item["owner"]:
        return Sentence(_("Its action, “%(treatment)s”, has no owner yet."), words)
    if (afterwards := residual_rpn(item)) is None:
        return Sentence(_("Its action: “%(treatment)s” (%(owner)s)."), words)
    text = _("Its action, “%(treatment)s” (%(owner)s), should bring its RPN to %(rpn)s.")
    return Sentence(text, words | {"rpn": Amount(afterwards)})


def action_and_runner_up(column: str, digits: int) -> Callable[[Study, Tables], list[Sentence]]:
    """Return the `findings` of a method that ranks by this column."""

    def findings(study: Study, tables: Tables) -> list[Sentence]:
        ranking = tables["ranking"]
        return [action_on(study, ranking[0]), *runner_up(ranking, column, digits)]

    return findings
