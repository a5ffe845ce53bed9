"""What each of a hospital's own words for a cause comes to. A person says so once."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Count
from django.utils import timezone

from devices.models import CauseMeaning, WorkOrder
from devices.orders.headings import CAUSE_HINTS
from devices.units.services import lock_register
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.history.services import save
from riskweb.text import key, words

_HINTS = {
    cause_class: [f" {' '.join(words(phrase))} " for phrase in phrases.split(",")]
    for cause_class, phrases in CAUSE_HINTS.items()
}


@dataclass
class Cause:
    """The work orders that give one cause, however they spell it."""

    key: str
    cause_class: str
    """What a person has said it comes to, or ""."""
    spellings: list[str] = field(default_factory=list)
    orders: int = 0

    @property
    def text(self) -> str:
        return self.spellings[0]

    @property
    def suggestion(self) -> str:
        """The class that its words hint at, or ""."""
        spaced = f" {' '.join(words(self.text))} "
        hinted = (name for name, hints in _HINTS.items() if any(hint in spaced for hint in hints))
        return next(hinted, "")


def cause_key(text: str) -> str:
    return key(text)[:600]


def cause_classes() -> dict[str, str]:
    """Return what people have said that causes come to, by the key of the cause."""
    return dict(CauseMeaning.objects.values_list("key", "cause_class"))


def causes() -> list[Cause]:
    """Return the causes that the orders give: those with no class first, then the commonest."""
    classes = cause_classes()
    orders = WorkOrder.objects.counted().exclude(cause="")
    counted = orders.values_list("cause").annotate(count=Count("pk")).order_by("-count", "cause")
    by_key: dict[str, Cause] = {}
    for text, count in counted:
        if text_key := cause_key(text):
            cause = by_key.setdefault(text_key, Cause(text_key, classes.get(text_key, "")))
            cause.spellings.append(text)
            cause.orders += count
    return sorted(by_key.values(), key=lambda cause: (bool(cause.cause_class), -cause.orders))


@transaction.atomic
def classify_causes(actor: Actor, answers: Mapping[str, str]) -> int:
    """Give each cause, by its text, a class, and return how many orders that changed.

    It holds for later orders too. An order that has another class of its own keeps that.
    """
    actor.require_everywhere(Role.ENGINEER)
    lock_register()
    spellings = defaultdict(list)
    for text in WorkOrder.objects.values_list("cause", flat=True).distinct():
        spellings[cause_key(text)].append(text)
    changed = 0
    for text, cause_class in answers.items():
        text_key = cause_key(text)
        meaning = CauseMeaning.objects.filter(key=text_key).first()
        before = meaning.cause_class if meaning else ""
        if cause_class == before:
            continue
        save(actor, meaning or CauseMeaning(key=text_key, text=text), {"cause_class": cause_class})
        following = WorkOrder.objects.filter(
            cause__in=spellings[text_key], cause_class__in=["", before]
        )
        # `update` bypasses `save`, and caches and the API go by `updated_at`.
        changed += following.update(cause_class=cause_class, updated_at=timezone.now())
    return changed
