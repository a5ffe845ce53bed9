"""Limiting people and tokens to sites.

A model whose records belong to sites says so with a class method `at_sites`, from site ids to a Q.
Pages, API, exports and reports all pass their querysets through `Scope.narrow`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from django.db.models import Model, QuerySet

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])


@dataclass(frozen=True)
class Scope:
    sites: frozenset[int] | None = None
    """None is every site, and what belongs to no site."""

    @classmethod
    def of(cls, site_ids: Iterable[int]) -> Self:
        """No ids set no limit."""
        return cls(frozenset(site_ids) or None)

    def __str__(self) -> str:
        return "all" if self.sites is None else ",".join(map(str, sorted(self.sites)))

    def __and__(self, other: "Scope") -> "Scope":
        if self.sites is None or other.sites is None:
            return other if self.sites is None else self
        return Scope(self.sites & other.sites)

    @property
    def is_limited(self) -> bool:
        return self.sites is not None

    def narrow(self, rows: Rows) -> Rows:
        rule = getattr(rows.model, "at_sites", None)
        return rows if self.sites is None or rule is None else rows.filter(rule(self.sites))

    def shows(self, record: Model) -> bool:
        return (
            not self.is_limited
            or self.narrow(type(record)._base_manager.filter(pk=record.pk)).exists()
        )

    def holds(self, site_id: int | None) -> bool:
        return self.sites is None or site_id in self.sites

    def owns(self, record: Any) -> bool:
        """Whether something that has `sites`, such as an assessment, lies wholly within it."""
        if self.sites is None:
            return True
        own = set(record.sites.values_list("pk", flat=True))
        return bool(own) and own <= self.sites


EVERYWHERE = Scope()
