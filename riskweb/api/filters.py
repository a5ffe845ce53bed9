"""What narrows every list: the caller's sites, the resource's filters, and `changed_since`."""

import re
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.contrib.django_filters import DjangoFilterExtension
from rest_framework import serializers

from riskweb.accounts.access import visible
from riskweb.history.models import Change

FROM_HISTORY = "history"
"""The `stamp` of a view whose model has no field for the time of its last change."""
_PAGING_PARAMETERS = {"page", "page_size", "cursor"}


class FilterBackend(DjangoFilterBackend):
    """The filter backend of every API view.

    A view offers `changed_since` by setting `stamp` to the field that holds the time of the last
    change, or to `FROM_HISTORY`. It may define `newly_visible(since)` to add rows that did not
    change themselves but have come into the caller's view, and `withdrawn(since)` for the ids of
    those that were deleted or have left it.
    """

    def filter_queryset(self, request: Any, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        rows = visible(request, queryset)
        if getattr(view, "detail", False):
            return rows
        stamp = getattr(view, "stamp", "")
        filters = getattr(self.get_filterset_class(view, rows), "base_filters", {})
        known = {*_PAGING_PARAMETERS, *filters}
        if stamp:
            known.add("changed_since")
        refuse_parameters(request, but=known)
        if "changed_since" not in request.query_params:
            return super().filter_queryset(request, rows, view)
        since = _parse_changed_since(request.query_params["changed_since"])
        condition = _changed_since(rows, stamp, since)
        if hasattr(view, "newly_visible"):
            condition |= view.newly_visible(since)
        changed = rows.filter(condition)
        listed = super().filter_queryset(request, changed, view)

        def withdrawn_ids() -> list[int]:
            ids = set(view.withdrawn(since)) if hasattr(view, "withdrawn") else set()
            if not request.query_params.keys().isdisjoint(filters):
                # A change may have taken a row out of the filter, as retiring a device does.
                ids.update(changed.exclude(pk__in=listed.values("pk")).values_list("pk", flat=True))
            return sorted(ids)

        view.withdrawn_ids = withdrawn_ids
        return listed

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        if not getattr(view, "stamp", ""):
            return []
        description = "Only what was made or changed from this time on. Pass the last `as_of`."
        parameter = {
            "name": "changed_since",
            "in": "query",
            "description": description,
            "schema": {"type": "string", "format": "date-time"},
        }
        return [parameter]


class FilterBackendSchema(DjangoFilterExtension):
    """The schema extension that lists `changed_since` after a view's own filters."""

    target_class = "riskweb.api.filters.FilterBackend"
    priority = 1

    def get_schema_operation_parameters(self, auto_schema: Any, *args: Any, **options: Any) -> Any:
        changed_since = self.target.get_schema_operation_parameters(auto_schema.view)
        filters = super().get_schema_operation_parameters(auto_schema, *args, **options)
        return [*filters, *changed_since]


def refuse_parameters(request: Any, *, but: Collection[str] = ()) -> None:
    """Raise a ValidationError for any query parameter that is not in `but`.

    A misspelt filter would otherwise give every row.
    """
    if unknown := sorted(request.query_params.keys() - but):
        raise ValidationError({name: _("Unknown parameter.") for name in unknown})


def _parse_changed_since(text: str) -> datetime:
    if "T" in text:
        # The plus of a time zone arrives as a space if it was not escaped.
        text = re.sub(r" (?=\d\d:\d\d$)", "+", text)
    try:
        since = serializers.DateTimeField().run_validation(text)
        return since.astimezone(UTC)
    except (serializers.ValidationError, OverflowError, ValueError):
        raise ValidationError(
            {"changed_since": _("Give a time such as 2027-01-31T22:00:00Z.")}
        ) from None


def _changed_since(rows: QuerySet[Any], stamp: str, since: datetime) -> Q:
    if stamp != FROM_HISTORY:
        return Q(**{f"{stamp}__gte": since})
    changes = Change.objects.filter(subject=rows.model._meta.label_lower, at__gte=since)
    return Q(pk__in=changes.values("subject_id"))
