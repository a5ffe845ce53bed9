"""Limiting people and tokens to sites.

Every model says which of its records someone limited to sites may see. It does so in `at_sites`,
a class method that takes their sites' ids and returns a Q. Pages, API, exports and reports all
pass their querysets through `Scope.narrow`, which applies it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from django.db.models import Model, Q, QuerySet

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])

SHARED_BY_ALL_SITES = staticmethod(lambda sites: Q())
"""An `at_sites` for a model whose records belong to no site, and which everyone may see."""

HIDDEN_FROM_SITES = staticmethod(lambda sites: Q(pk__in=[]))
"""An `at_sites` for a model whose records nobody who is limited to sites may list or fetch."""


@dataclass(frozen=True)
class Scope:
    """The sites that a person or a token may see."""

    sites: frozenset[int] | None = None
    """None means no limit: every site, and also the records that belong to no site."""

    @classmethod
    def of(cls, site_ids: Iterable[int]) -> Self:
        """Return the scope of these sites. An empty list sets no limit."""
        return cls(frozenset(site_ids) or None)

    def __str__(self) -> str:
        return "all" if self.sites is None else ",".join(map(str, sorted(self.sites)))

    def __and__(self, other: "Scope") -> "Scope":
        if self.sites is None:
            return other
        if other.sites is None:
            return self
        # This may be empty, which means no site at all and not "no limit".
        return Scope(self.sites & other.sites)

    @property
    def is_limited(self) -> bool:
        return self.sites is not None

    def narrow(self, rows: Rows) -> Rows:
        """Return only the rows in this scope. A model without `at_sites` is an error."""
        if self.sites is None:
            return rows
        return rows.filter(rows.model.at_sites(self.sites))

    def shows(self, record: Model) -> bool:
        """Return whether this stored record may be seen within the scope."""
        if not self.is_limited:
            return True
        return self.narrow(type(record)._base_manager.filter(pk=record.pk)).exists()

    def holds(self, site_id: int | None) -> bool:
        """Return whether the site is in the scope. Having no site is, only if there is no limit."""
        return self.sites is None or site_id in self.sites

    def owns(self, record: Any) -> bool:
        """Return whether all the `sites` of a record, such as an assessment, are in the scope."""
        if self.sites is None:
            return True
        record_sites = set(record.sites.values_list("pk", flat=True))
        # A record that lists no sites covers all of them.
        return bool(record_sites) and record_sites <= self.sites


EVERYWHERE = Scope()
