from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.services import save_assessment, save_panelist
from assessments.studies.runs import readable_result
from assessments.studies.services import change_study, create_study
from assessments.weights.sets import CRITERIA, PANEL, WeightSet, sets_of
from assessments.weights.sources import sources_in_force
from engine.criteria import as_entries
from engine.errors import unknown
from engine.method import Method, Row
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.history.services import build_change, locked
from riskweb.text import key


def offered_weights(actor: Actor, run: Run, table: str = "") -> dict[str, Row]:
    """The weighted rows of that table, or of the first that offers weights, by id."""
    tables = readable_result(run, actor.user)
    for each in run.assessment.declaration.tables:
        rows = {row["id"]: row for row in tables[each.id] if row.get("weight") is not None}
        if each.offers_weights and table in ("", each.id) and rows:
            return rows
    raise ValidationError(_("This result has no weights to hand on."))


def matches(rows: Mapping[str, Row], labels: Mapping[str, str]) -> dict[str, str]:
    """The row for each weight: by name, or by code where the row has no other name.

    A code alone says little, since O1 means one thing in the fleet and another in a study.
    """
    by_name = {key(row["name"]): each for each, row in rows.items()}
    found = {
        slot: by_name.get(key(label)) or by_name.get(key(slot)) for slot, label in labels.items()
    }
    return {slot: each for slot, each in found.items() if each}


@transaction.atomic
def use_weights(
    actor: Actor,
    run: Run,
    assessment: Assessment,
    name: str,
    mapping: Mapping[str, str] | None = None,
    table: str = "",
) -> Assessment:
    """Set the weights in `mapping` from the run's items that it names, and note the source.

    Together they keep the share of their group that they had, so the others keep theirs.
    """
    actor.require(Role.MANAGER, of=assessment)
    hold_lock("assessments")
    rows, assessment = offered_weights(actor, run, table), locked(assessment)
    if name not in (sets := sets_of(assessment)):
        raise ValidationError(str(unknown(("set",), "set of weights", name, sets)))
    target = sets[name]
    mapping = matches(rows, target.labels) if mapping is None else mapping
    for slot, item in mapping.items():
        for what, given, known in (("weight", slot, target.labels), ("item", item, rows)):
            if given not in known:
                raise ValidationError(str(unknown(("mapping",), what, given, known)))
    weights = _rescaled(target, {slot: rows[item]["weight"] for slot, item in mapping.items()})
    _set(actor, target, weights)
    assessment = locked(assessment)
    earlier = [
        each
        for each in sources_in_force(assessment)
        if each["set"] != name or not each["weights"].keys() <= weights.keys()
    ]
    source = {
        "set": name,
        "of": target.title,
        "run": run.pk,
        "title": run.title,
        "weights": weights,
        "warnings": len((run.result or {})["warnings"]),
    }
    assessment.weight_sources = [*earlier, source]
    assessment.save(update_fields=["weight_sources"])
    build_change(
        actor, assessment, {}, _("%(of)s: from the study “%(title)s”, run %(run)s") % source
    ).save()
    return assessment


def _rescaled(target: WeightSet, given: Mapping[str, float]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for group in target.groups:
        own = [each for each in group if each in given]
        if len(own) < 2:
            continue
        if not (total := sum(given[each] for each in own)):
            raise ValidationError(_("These weights are all 0."))
        share = 1 if own == group else sum(target.weights[each] for each in own)
        if not share:
            raise ValidationError(
                _("These have no weight to share out now. Set their whole group.")
            )
        weights |= {each: float(f"{share * given[each] / total:.7g}") for each in own}
    if not weights:
        raise ValidationError(
            _("Weights are relative: choose at least two that count against each other.")
        )
    return weights


def _set(actor: Actor, target: WeightSet, weights: Mapping[str, float]) -> None:
    assessment, own = target.assessment, target.assessment.declaration.own_criteria
    if target.key == PANEL:
        for seat in assessment.panel.filter(name__in=weights):
            save_panelist(actor, seat, {"weight": weights[seat.name]})
    elif target.key == CRITERIA and own:
        entries = [
            each | {"weight": weights.get(each["id"], each["weight"])}
            for each in as_entries(own, assessment.criteria)
        ]
        change_study(actor, assessment, {"criteria": entries})
    elif assessment.is_study:
        change_study(
            actor,
            assessment,
            {"settings": assessment.settings | {target.key: {**target.weights, **weights}}},
        )
    else:
        save_assessment(actor, assessment, {"settings": {target.key: dict(weights)}})


def can_start(method: Method, rows: Mapping[str, Row]) -> bool:
    """A method without factors takes the items as its criteria; another must have some of them."""
    own = method.own_criteria
    known = matches(rows, {each.id: each.label for each in method.criteria})
    return bool(own and own.is_weighted and len(known if own.factors else rows) > 1)


@transaction.atomic
def start_with_weights(actor: Actor, run: Run, method: Method, table: str = "") -> Assessment:
    rows = offered_weights(actor, run, table)
    if not (method.own_criteria and can_start(method, rows)):
        raise ValidationError(_("These weights fit none of that method’s criteria."))
    document = {
        "method": method.id,
        "title": f"{run.title.split(': ')[0][:140]}: {_(method.title)}",
    }
    if method.own_criteria.factors:
        return use_weights(actor, run, create_study(actor, document), CRITERIA, table=table)
    criteria = [{"id": each, "name": row["name"]} for each, row in rows.items()]
    study = create_study(actor, document | {"criteria": criteria})
    return use_weights(actor, run, study, CRITERIA, {each: each for each in rows}, table)
