"""Handing the weights that a study run found to the fleet or to another study.

A *slot* is the key of one weight in the set that receives them.
"""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.services import save_assessment, save_panelist
from assessments.studies.result_words import translated_tables
from assessments.studies.runs import require_result_tables, title_stem
from assessments.studies.services import change_study, create_study
from assessments.weights.sets import CRITERIA, PANEL, WeightSet, set_titles, sets_of
from assessments.weights.sources import Source, sources_in_force
from engine.criteria import as_entries
from engine.errors import unknown
from engine.method import Method, Row
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.database.locks import hold_lock
from riskweb.engine_errors import error_text
from riskweb.history.services import build_change, locked
from riskweb.languages.choices import in_english
from riskweb.text import key


def offered_weights(actor: Actor, run: Run, table: str = "") -> dict[str, Row]:
    """Return the weighted rows, by id, of the named table or else the first that offers weights."""
    require_result_tables(run, actor.user)
    results = translated_tables(run)
    for declared in run.assessment.declaration.tables:
        rows = {row["id"]: row for row in results[declared.id] if row.get("weight") is not None}
        if declared.offers_weights and table in ("", declared.id) and rows:
            return rows
    raise ValidationError(_("This result has no weights to hand on."))


def match_rows_to_weights(rows: Mapping[str, Row], labels: Mapping[str, str]) -> dict[str, str]:
    """Return, for each slot that has one, the id of the row that is named as its label or its code.

    The row's own id says little, since O1 means one thing in the fleet and another in a study.
    """
    # The labels are translated, and a study may name its items after them in English.
    ids_by_name = {key(_(row["name"])): row_id for row_id, row in rows.items()}
    ids_by_name |= {key(row["name"]): row_id for row_id, row in rows.items()}
    matched = {}
    for slot, label in labels.items():
        row_id = ids_by_name.get(key(label)) or ids_by_name.get(key(slot))
        if row_id:
            matched[slot] = row_id
    return matched


@transaction.atomic
def use_weights(
    actor: Actor,
    run: Run,
    assessment: Assessment,
    name: str,
    mapping: Mapping[str, str] | None = None,
    table: str = "",
) -> Assessment:
    """Set weights in the assessment's set `name` from the run's items, and record their source.

    `mapping` gives the item for each slot; without it, they are matched by name. Together the new
    weights keep the share of their group that they had, so the others keep theirs.
    """
    actor.require(Role.MANAGER, of=assessment)
    # `save_assessment` takes this lock before the row's, and the order must be the same here.
    hold_lock("assessments")
    rows = offered_weights(actor, run, table)
    assessment = locked(assessment)
    sets = sets_of(assessment)
    if name not in sets:
        raise ValidationError(error_text(unknown(("set",), "set of weights", name, sets)))
    target = sets[name]
    if mapping is None:
        mapping = match_rows_to_weights(rows, target.labels)
    for slot, item in mapping.items():
        if slot not in target.labels:
            raise ValidationError(error_text(unknown(("mapping",), "weight", slot, target.labels)))
        if item not in rows:
            raise ValidationError(error_text(unknown(("mapping",), "item", item, rows)))
    weights = _rescaled(target, {slot: rows[item]["weight"] for slot, item in mapping.items()})
    _save_weights(actor, target, weights)
    source: Source = {
        "set": name,
        "of": target.title,
        "run": run.pk,
        "title": run.title,
        "weights": weights,
        "warnings": len((run.result or {})["warnings"]),
    }
    # Read again, since the copy in hand may still have the old weights.
    assessment = locked(assessment)
    _record_source(actor, assessment, source)
    return assessment


def _record_source(actor: Actor, assessment: Assessment, source: Source) -> None:
    """Add the source, and drop the earlier ones that it replaces or that no longer hold."""
    kept = []
    for earlier in sources_in_force(assessment):
        is_covered = earlier["weights"].keys() <= source["weights"].keys()
        if not (earlier["set"] == source["set"] and is_covered):
            kept.append(earlier)
    assessment.weight_sources = [*kept, source]
    assessment.save(update_fields=["weight_sources"])
    with in_english():
        note = _("%(set_words)s: from the study “%(name)s”, run %(id)s") % {
            "set_words": set_titles(assessment.declaration)[source["set"]],
            "name": source["title"],
            "id": source["run"],
        }
    build_change(actor, assessment, {}, note).save()


def _rescaled(target: WeightSet, given: Mapping[str, float]) -> dict[str, float]:
    """Return the given weights, scaled in each group to the share that their slots have now.

    A whole group sums to 1. A weight that is the only one given for its group is left out.
    """
    weights: dict[str, float] = {}
    for group in target.groups:
        slots = [slot for slot in group if slot in given]
        if len(slots) < 2:
            continue
        total = sum(given[slot] for slot in slots)
        if not total:
            raise ValidationError(_("These weights are all 0."))
        share = 1 if slots == group else sum(target.weights[slot] for slot in slots)
        if not share:
            raise ValidationError(
                _("These have no weight to share out now. Set their whole group.")
            )
        for slot in slots:
            weight = share * given[slot] / total
            weights[slot] = float(f"{weight:.7g}")
    if not weights:
        raise ValidationError(
            _("Weights are relative: choose at least two that count against each other.")
        )
    return weights


def _save_weights(actor: Actor, target: WeightSet, weights: Mapping[str, float]) -> None:
    """Save the weights where their set lives: in the seats, the criteria or a setting."""
    assessment = target.assessment
    own_criteria = assessment.declaration.own_criteria
    if target.key == PANEL:
        for seat in assessment.panel.filter(name__in=weights):
            save_panelist(actor, seat, {"weight": weights[seat.name]})
    elif target.key == CRITERIA and own_criteria:
        entries = [
            entry | {"weight": weights.get(entry["id"], entry["weight"])}
            for entry in as_entries(own_criteria, assessment.criteria)
        ]
        change_study(actor, assessment, {"criteria": entries})
    elif assessment.is_study:
        settings = assessment.settings | {target.key: {**target.weights, **weights}}
        change_study(actor, assessment, {"settings": settings})
    else:
        save_assessment(actor, assessment, {"settings": {target.key: dict(weights)}})


def can_start_with_weights(method: Method, rows: Mapping[str, Row]) -> bool:
    """Return whether a new study of this method could use at least two of these weighted rows.

    A method without factors takes the rows as its criteria. One with factors keeps its own
    criteria, which the rows must match by name.
    """
    own_criteria = method.own_criteria
    if not (own_criteria and own_criteria.is_weighted):
        return False
    if not own_criteria.factors:
        return len(rows) > 1
    labels = {criterion.id: _(criterion.label) for criterion in method.criteria}
    return len(match_rows_to_weights(rows, labels)) > 1


@transaction.atomic
def start_with_weights(actor: Actor, run: Run, method: Method, table: str = "") -> Assessment:
    """Create a study of this method whose criteria have the run's weights."""
    rows = offered_weights(actor, run, table)
    if not (method.own_criteria and can_start_with_weights(method, rows)):
        raise ValidationError(_("These weights fit none of that method’s criteria."))
    document = {"method": method.id, "title": f"{title_stem(run)}: {_(method.title)}"}
    if method.own_criteria.factors:
        study = create_study(actor, document)
        return use_weights(actor, run, study, CRITERIA, table=table)
    criteria = [{"id": row_id, "name": row["name"]} for row_id, row in rows.items()]
    study = create_study(actor, document | {"criteria": criteria})
    mapping = {row_id: row_id for row_id in rows}
    return use_weights(actor, run, study, CRITERIA, mapping, table)
