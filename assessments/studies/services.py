import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from assessments.models import PAIR, Assessment, Rating, Subject
from assessments.models.panels import MOST_WEIGHT
from assessments.ratings.blind import RatingVisibility
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.review.services import open_review
from assessments.services import save_panelist
from assessments.studies.document import SECTIONS, document_of
from assessments.studies.items import Item, with_causes
from engine.document import read_study
from engine.errors import InputError, show, unknown
from engine.fmea.items import ACTION_FIELDS
from engine.parameters import Text, read_mapping, read_number
from engine.references import Reference
from engine.registry import method_named
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.engine_errors import as_validation_error
from riskweb.history.services import build_change, locked, save
from riskweb.text import tidy, tidy_lines

MAX_ITEMS = 2000
_LONGEST_ID = 90
_CHANGEABLE = ("title", "note", *SECTIONS, "settings")


def check_document(document: Any) -> None:
    """The checks of `riskweb study`, but for a draft, and the limits of a stored study."""
    try:
        method = method_named(read_mapping(document, ()).get("method"))
        if isinstance(document.get("items"), list) and len(document["items"]) > MAX_ITEMS:
            raise InputError(("items",), f"a stored study has at most {MAX_ITEMS:,} items")
        for item in read_study(method, document, draft=True).items:
            if len(item["id"]) > _LONGEST_ID or item["id"] != tidy(item["id"]):
                raise InputError(
                    ("items", show(item["id"])),
                    f"an id is one line of at most {_LONGEST_ID} characters",
                )
        for name, weight in (document.get("experts") or {}).items():
            read_number(weight, ("experts", name), high=MOST_WEIGHT)
        for name in ("title", "note"):
            Text(id=name, label=name).read(document.get(name) or "", (name,))
    except InputError as error:
        raise ValidationError(str(error), error.place[0] if error.place else None) from error
    try:
        storable = (
            b"\\u0000" not in json.dumps(document, allow_nan=False, ensure_ascii=False).encode()
        )
    except ValueError:
        storable = False
    if not storable:
        raise ValidationError(_("The study holds NaN or a character that is no text."))


def _as_fields(document: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "name": tidy(document.get("title") or "") or _("Untitled study"),
        "description": tidy_lines(document.get("note") or ""),
        "settings": document.get("settings") or {},
        "definition": {name: document[name] for name in SECTIONS if document.get(name) is not None},
    }


@transaction.atomic
def create_study(actor: Actor, document: Any) -> Assessment:
    """Ratings that come with the document are no secret, so they open the review."""
    actor.require(Role.MANAGER)
    document = {"items": [], **document} if isinstance(document, dict) else document
    check_document(document)
    study = save(actor, Assessment(is_study=True, method=document["method"]), _as_fields(document))
    study.sites.set(actor.scope.sites or ())
    answers = {name: list(_answers(document, name)) for name in document.get("experts") or {}}
    if any(answers.values()):
        open_review(actor, study)
    for name, weight in (document.get("experts") or {}).items():
        seat = save_panelist(actor, None, {"assessment": study, "name": name, "weight": weight})
        save_ratings(actor, seat, answers[name])
    if actor.user and study.declaration.has_panel and not document.get("experts"):
        save_panelist(actor, None, {"assessment": study, "user": actor.user})
    return study


def _answers(document: Mapping[str, Any], expert: str) -> Iterator[Answer]:
    for section in ("ratings", "pairs"):
        for item, cells in (document.get(section) or {}).get(expert, {}).items():
            for name, value in cells.items():
                if value is not None and section == "ratings":
                    yield Answer(Subject(item=item), name, value)
                elif value is not None and name != item:
                    yield Answer(Subject(item=item, other=name), PAIR, value)


@transaction.atomic
def change_study(actor: Actor, study: Assessment, sections: Any) -> Assessment:
    """Replace these sections of its document."""
    actor.require(Role.MANAGER, of=study)
    with as_validation_error():
        for name in read_mapping(sections, ()).keys() - set(_CHANGEABLE):
            raise unknown((), "section to change", name, _CHANGEABLE)
    return _store(actor, locked(study), sections)


@transaction.atomic
def change_settings(actor: Actor, study: Assessment, settings: Mapping[str, Any]) -> Assessment:
    """Those that are not named stay. None puts one back to its default."""
    merged = {**locked(study).settings, **settings}
    return change_study(
        actor,
        study,
        {"settings": {name: each for name, each in merged.items() if each is not None}},
    )


def _store(actor: Actor, study: Assessment, sections: Mapping[str, Any]) -> Assessment:
    before = _as_sections(study)
    check_document(document_of(study) | {"ratings": {}, "pairs": {}} | dict(sections))
    changed = Assessment(pk=study.pk, method=study.method, **_as_fields(before | dict(sections)))
    rated = Rating.objects.filter(panelist__assessment=study).values_list("panelist", flat=True)
    if RatingVisibility.of(study, actor.user).hides(map(str, rated.distinct())):
        # Whether the ratings still fit a scale would tell what they are.
        scales = {each.id: each.scale for each in study.criteria}
        used = set(rated.values_list("criterion", flat=True))
        if any(each.id in used and scales.get(each.id) != each.scale for each in changed.criteria):
            raise ValidationError(
                _("Others have begun to rate blind, so the scales stay until the review opens.")
            )
    check_document(document_of(changed))
    values = _as_fields(_as_sections(changed))
    changed.clean_fields()
    Assessment.studies.filter(pk=study.pk).update(**values)
    if difference := _difference(before, _as_sections(changed)):
        build_change(actor, study, difference).save()
    return Assessment.studies.get(pk=study.pk)


def _as_sections(study: Assessment) -> dict[str, Any]:
    return {
        "title": study.name,
        "note": study.description,
        "settings": study.settings,
        **study.definition,
    }


def _difference(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, list[Any]]:
    """For the history, with a line for each item that changed."""
    old, new = (
        {name: each for name, each in side.items() if name != "items"}
        | {_("Item %(id)s") % each: each for each in side["items"]}
        for side in (before, after)
    )
    return {
        name: [old.get(name), new.get(name)] for name in old | new if old.get(name) != new.get(name)
    }


@transaction.atomic
def add_items(actor: Actor, study: Assessment, items: Sequence[Item]) -> Assessment:
    actor.require(Role.MANAGER, of=study)
    study = locked(study)
    # The ratings of a removed item are kept, and must not pass to a new one.
    rated = Rating.objects.filter(panelist__assessment=study).values_list("item", "other")
    taken = [*study.items, *chain.from_iterable(rated.distinct())]
    added = with_causes(study.declaration, items, study.items.values(), taken)
    return _store(actor, study, {"items": [*study.items.values(), *added]})


@transaction.atomic
def change_items(
    actor: Actor, study: Assessment, change_of: Callable[[Item], Item | None]
) -> Assessment:
    """`change_of` gives each item anew, or None to remove it. An engineer may change actions."""
    actor.require(Role.ENGINEER)
    actor.require_visible(study)
    study = locked(study)
    items = {key: change_of(dict(item)) for key, item in study.items.items()}
    actions = dict.fromkeys(each.id for each in ACTION_FIELDS)
    if any(
        item is None or item | actions != study.items[key] | actions for key, item in items.items()
    ):
        actor.require(Role.MANAGER, of=study)
    return _store(actor, study, _without_the_gone(study, list(filter(None, items.values()))))


def _without_the_gone(study: Assessment, items: list[Item]) -> dict[str, Any]:
    """What names a removed item goes with it: other items, and its place in the settings."""
    method, gone = study.declaration, study.items.keys() - {each["id"] for each in items}
    naming = [each.id for each in method.item_fields if isinstance(each, Reference)]
    kept = {each["id"]: each for each in items if gone.isdisjoint(map(each.get, naming))}
    settings = {
        each.id: each.keeping(study.settings[each.id], kept)
        for each in method.settings
        if isinstance(each, Reference) and study.settings.get(each.id)
    }
    return {"items": list(kept.values()), "settings": study.settings | settings}
