"""Creating a study, and changing its items, criteria, scales and settings."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from assessments.models import PAIR, Assessment, Rating, Subject
from assessments.models.panels import MOST_WEIGHT
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.review.services import open_review
from assessments.services import save_panelist
from assessments.studies.document import SECTIONS, Definition, document_of
from assessments.studies.items import Item, build_items
from engine.document import read_study
from engine.errors import InputError, show, unknown
from engine.fmea.items import ACTION_FIELDS
from engine.parameters import Text, read_mapping, read_number
from engine.references import Reference
from engine.registry import method_named
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.engine_errors import as_validation_error, error_text
from riskweb.history.services import build_change, locked, save
from riskweb.text import tidy, tidy_lines

MAX_ITEMS = 2000
_LONGEST_ID = 90  # The two ids of a pair must fit in `Rating.subject`.
_CHANGEABLE = ("title", "note", *SECTIONS, "settings")
_ACTION_IDS = {field.id for field in ACTION_FIELDS}


def check_document(document: Any) -> None:
    """Raise ValidationError unless this study document can be stored.

    It must pass the checks of `riskweb study`, though as a draft, and a stored study's limits.
    """
    try:
        _check_content(document)
    except InputError as error:
        section = error.place[0] if error.place else None
        raise ValidationError(error_text(error), code=section) from error
    if not _is_storable_json(document):
        raise ValidationError(_("The study holds NaN or a character that is no text."))


def _check_content(document: Any) -> None:
    method = method_named(read_mapping(document, ()).get("method"))
    if isinstance(document.get("items"), list) and len(document["items"]) > MAX_ITEMS:
        reason = gettext_noop("a stored study has at most %(most)s items")
        raise InputError(("items",), reason % {"most": f"{MAX_ITEMS:,}"})
    for item in read_study(method, document, draft=True).items:
        if len(item["id"]) > _LONGEST_ID or item["id"] != tidy(item["id"]):
            reason = gettext_noop("an id is one line of at most %(most)s characters")
            raise InputError(("items", show(item["id"])), reason % {"most": _LONGEST_ID})
    for name, weight in (document.get("experts") or {}).items():
        read_number(weight, ("experts", name), high=MOST_WEIGHT)
    for name in ("title", "note"):
        Text(id=name, label=name).read(document.get(name) or "", (name,))


def _is_storable_json(document: Any) -> bool:
    """Return whether it is free of NaN, lone surrogates and NUL, which PostgreSQL refuses."""
    try:
        encoded = json.dumps(document, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        return False
    return b"\\u0000" not in encoded


def _as_fields(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of the Assessment fields that store this document."""
    return {
        "name": tidy(document.get("title") or "") or _("Untitled study"),
        "description": tidy_lines(document.get("note") or ""),
        "settings": document.get("settings") or {},
        "definition": _definition_of(document),
    }


def _definition_of(document: Mapping[str, Any]) -> Definition:
    sections = {name: document[name] for name in SECTIONS if document.get(name) is not None}
    return cast(Definition, sections)


@transaction.atomic
def create_study(actor: Actor, document: Any) -> Assessment:
    """Create a study from a document, with a seat and the answers of each expert that it names.

    If it names none and the method needs a panel, the actor gets a seat.
    """
    actor.require(Role.MANAGER)
    if isinstance(document, dict):
        document = {"items": [], **document}
    check_document(document)
    study = save(actor, Assessment(is_study=True, method=document["method"]), _as_fields(document))
    study.sites.set(actor.scope.sites or ())
    experts = document.get("experts") or {}
    answers = {name: list(_answers_of(document, name)) for name in experts}
    if any(answers.values()):
        # Ratings that come with the document are no secret.
        open_review(actor, study)
    for name, weight in experts.items():
        seat = save_panelist(actor, None, {"assessment": study, "name": name, "weight": weight})
        save_ratings(actor, seat, answers[name])
    if actor.user and study.declaration.has_panel and not experts:
        save_panelist(actor, None, {"assessment": study, "user": actor.user})
    return study


def _answers_of(document: Mapping[str, Any], expert: str) -> Iterator[Answer]:
    ratings = (document.get("ratings") or {}).get(expert, {})
    for item, by_criterion in ratings.items():
        for criterion, value in by_criterion.items():
            if value is not None:
                yield Answer(Subject(item=item), criterion, value)
    pairs = (document.get("pairs") or {}).get(expert, {})
    for item, by_other in pairs.items():
        for other, value in by_other.items():
            # A document may give a whole matrix, whose diagonal is no answer.
            if value is not None and other != item:
                yield Answer(Subject(item=item, other=other), PAIR, value)


@transaction.atomic
def change_study(actor: Actor, study: Assessment, sections: Any) -> Assessment:
    """Replace these sections of the study's document, and return the study as it is now."""
    actor.require(Role.MANAGER, of=study)
    with as_validation_error():
        for name in read_mapping(sections, ()).keys() - set(_CHANGEABLE):
            raise unknown((), "section to change", name, _CHANGEABLE)
    return _store(actor, locked(study), sections)


@transaction.atomic
def change_settings(actor: Actor, study: Assessment, settings: Mapping[str, Any]) -> Assessment:
    """Change the named settings and keep the others. None puts one back to its default."""
    # Locked before merging, so as not to undo what a colleague saves meanwhile.
    merged = {**locked(study).settings, **settings}
    kept = {name: value for name, value in merged.items() if value is not None}
    return change_study(actor, study, {"settings": kept})


def _store(actor: Actor, study: Assessment, sections: Mapping[str, Any]) -> Assessment:
    """Check and save new sections of a study that the caller has locked; return it afresh."""
    before = _as_sections(study)
    # First without the answers: which of them are still asked depends on the new sections.
    check_document({**document_of(study), "ratings": {}, "pairs": {}, **sections})
    changed = Assessment(pk=study.pk, method=study.method, **_as_fields({**before, **sections}))
    _require_same_scales_while_blind(actor, study, changed)
    check_document(document_of(changed))
    values = _as_fields(_as_sections(changed))
    changed.clean_fields()
    Assessment.studies.filter(pk=study.pk).update(**values)
    if difference := _difference(before, _as_sections(changed)):
        build_change(actor, study, difference).save()
    return Assessment.studies.get(pk=study.pk)


def _require_same_scales_while_blind(actor: Actor, study: Assessment, changed: Assessment) -> None:
    """Refuse to change a scale that is in use while some ratings are hidden from the actor.

    Whether the ratings still fit the new scale would tell what they are.
    """
    ratings = Rating.objects.filter(panelist__assessment=study)
    raters = ratings.values_list("panelist", flat=True).distinct()
    if not RatingVisibility.of(study, actor.user).hides(map(str, raters)):
        return
    old_scales = {criterion.id: criterion.scale for criterion in study.criteria}
    rated_criteria = set(ratings.values_list("criterion", flat=True))
    for criterion in changed.criteria:
        if criterion.id in rated_criteria and old_scales.get(criterion.id) != criterion.scale:
            raise ValidationError(
                _("Others have begun to rate blind, so the scales stay until the review opens.")
            )


def _as_sections(study: Assessment) -> dict[str, Any]:
    return {
        "title": study.name,
        "note": study.description,
        "settings": study.settings,
        **study.definition,
    }


def _difference(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Return the old and new value of each section and item that changed, for the history."""
    old = _history_entries(before)
    new = _history_entries(after)
    return {
        name: [old.get(name), new.get(name)] for name in old | new if old.get(name) != new.get(name)
    }


def _history_entries(sections: Mapping[str, Any]) -> dict[str, Any]:
    """Return the sections, with an entry for each item in place of `items`."""
    entries = {name: section for name, section in sections.items() if name != "items"}
    for item in sections["items"]:
        entries[_("Item %(id)s") % item] = item
    return entries


@transaction.atomic
def add_items(actor: Actor, study: Assessment, items: Sequence[Item]) -> Assessment:
    """Add these items to the study, numbering those that have no id."""
    actor.require(Role.MANAGER, of=study)
    study = locked(study)
    # The ratings of a removed item are kept, and must not pass to a new one.
    rated = Rating.objects.filter(panelist__assessment=study).values_list("item", "other")
    taken = [*study.items, *chain.from_iterable(rated.distinct())]
    added = build_items(study.declaration, items, study.items.values(), taken)
    return _store(actor, study, {"items": [*study.items.values(), *added]})


@transaction.atomic
def change_items(
    actor: Actor, study: Assessment, change_of: Callable[[Item], Item | None]
) -> Assessment:
    """Replace each item with what `change_of` returns for it, or remove it if that is None.

    An engineer may change an item's action. Anything more takes a manager.
    """
    actor.require(Role.ENGINEER)
    actor.require_visible(study)
    study = locked(study)
    changed = {item_id: change_of(dict(item)) for item_id, item in study.items.items()}
    if any(
        item is None or _without_action(item) != _without_action(study.items[item_id])
        for item_id, item in changed.items()
    ):
        actor.require(Role.MANAGER, of=study)
    remaining = [item for item in changed.values() if item]
    return _store(actor, study, _without_dangling_references(study, remaining))


def _without_action(item: Item) -> Item:
    return {name: value for name, value in item.items() if name not in _ACTION_IDS}


def _without_dangling_references(study: Assessment, items: list[Item]) -> dict[str, Any]:
    """Return the `items` and `settings` sections for a study that is left with these items.

    What names a removed item goes with it: other items, and its place in the settings.
    """
    method = study.declaration
    removed_ids = study.items.keys() - {item["id"] for item in items}
    references = [field.id for field in method.item_fields if isinstance(field, Reference)]
    kept = {
        item["id"]: item
        for item in items
        if not any(item.get(field) in removed_ids for field in references)
    }
    settings = dict(study.settings)
    for setting in method.settings:
        if isinstance(setting, Reference) and settings.get(setting.id):
            settings[setting.id] = setting.keeping(settings[setting.id], kept)
    return {"items": list(kept.values()), "settings": settings}
