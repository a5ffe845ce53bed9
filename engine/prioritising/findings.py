"""The headlines of the methods that choose: among items, or a policy for each device."""

from engine.headlines import Amount, Sentence, Words, naming, winner_or_tie
from engine.method import Row, Study, Tables
from engine.text import gettext_noop as _

_MOST_DEVICES = 4
_ADVICE = {
    "second-stage": _("Review the new evidence on %(names)s."),
    "update": _("Update %(names)s."),
    "needs-cost": _("State what it costs to update %(names)s."),
    "defer": _("Defer %(names)s."),
    "endorse-or-archive": _("Endorse or archive %(names)s."),
}


def choice_findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the first item and the runner-up, and either the advice or where the first is weak."""
    ranking = tables["ranking"]
    first = ranking[0]
    text = _("Start with “%(name)s”: it scores %(tsv)s out of 100.")
    if first["advice"] is None:
        text = _("“%(name)s” is the first choice, with %(tsv)s out of 100.")
    unranked = [row for row in ranking if not row["rank"]]
    if first["advice"] is None and len(ranking) - len(unranked) == 1:
        text = _("There is no choice yet: only “%(name)s” has a score, %(tsv)s out of 100.")
    answer = Sentence(text, {"name": first["name"], "tsv": Amount(first["tsv"])})
    sentences = winner_or_tie(answer, ranking, "tsv", 0)
    for advice, text in _ADVICE.items():
        sentences += naming(text, [row for row in ranking if row["advice"] == advice])
    if first["advice"] is None:
        sentences += _where_it_trails(study, tables)
    return sentences + naming(_("Not compared, for want of an answer: %(names)s."), unranked)


def _where_it_trails(study: Study, tables: Tables) -> list[Sentence]:
    """Name the criteria on which the runner-up is better than the first item."""
    best_two = [row["id"] for row in tables["ranking"][:2] if row["rank"]]
    if len(best_two) < 2:
        return []
    pooled = {row["id"]: row for row in tables["pooled"]}
    first, second = (pooled[item_id] for item_id in best_two)
    better = []
    for criterion in study.criteria:
        if criterion.weight:
            lead = second[criterion.id] - first[criterion.id]
            if round(-lead if criterion.lower_is_better else lead, 9) > 0:
                better.append(Words(criterion.label))
    text = _("“%(name)s” is the better one on %(names)s.")
    return [Sentence(text, {"name": second["name"], "names": better})] if better else []


def policy_findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the policy and its runner-up for the first few devices, and the choices that waver."""
    chosen = [row for row in tables["choice"] if row["policy"]]
    scores = {row["id"]: row for row in tables["scores"]}
    policies = {row["id"]: row["name"] for row in tables["policies"]}
    sentences = [_policy(row, scores[row["id"]], policies) for row in chosen[:_MOST_DEVICES]]
    sentences += naming(_("The table has the policy for %(names)s."), chosen[_MOST_DEVICES:])
    wavering = [row for row in chosen if not row["holds"]]
    doubt = naming(_("Slightly different weights would change the choice for %(names)s."), wavering)
    return sentences + (
        doubt or [Sentence(_("This holds with any one weight 25%% higher or lower."))]
    )


def _policy(choice: Row, scores: Row, policies: dict[str, str]) -> Sentence:
    values: dict[str, str | Amount | Words] = {
        "name": choice["name"],
        "policy": Words(choice["policy_name"]),
        "score": Amount(choice["score"], 1),
    }
    others = [code for code in policies if code != choice["policy"]]
    if not others:
        return Sentence(_("For “%(name)s”, choose “%(policy)s”."), values)
    second = max(others, key=lambda code: scores[code])
    values |= {"second": Words(policies[second]), "second_score": Amount(scores[second], 1)}
    text = _(
        "For “%(name)s”, choose “%(policy)s”: it scores %(score)s, against %(second_score)s for "
        "“%(second)s”."
    )
    return Sentence(text, values)
