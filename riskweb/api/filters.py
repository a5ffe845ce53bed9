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
"""As a view's `stamp`, for a model that has no field for the time of its last change."""
_PAGING = {"page", "page_size", "cursor"}


class FilterBackend(DjangoFilterBackend):
    def filter_queryset(self, request: Any, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        rows, stamp = visible(request, queryset), getattr(view, "stamp", "")
        if getattr(view, "detail", False):
            return rows
        filters = getattr(self.get_filterset_class(view, rows), "base_filters", {})
        known = {*_PAGING, *filters, *["changed_since"] * bool(stamp)}
        refuse_parameters(request, but=known)
        if "changed_since" in request.query_params:
            since = _moment(request.query_params["changed_since"])
            newly_visible = getattr(view, "newly_visible", lambda since: Q())
            rows = rows.filter(_changed(rows, stamp, since) | newly_visible(since))
        return super().filter_queryset(request, rows, view)

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        about = "Only what was made or changed from this time on. Pass the last `as_of`."
        parameter = {
            "name": "changed_since",
            "in": "query",
            "description": about,
            "schema": {"type": "string", "format": "date-time"},
        }
        return [parameter] if getattr(view, "stamp", "") else []


class FilterBackendSchema(DjangoFilterExtension):
    target_class = "riskweb.api.filters.FilterBackend"
    priority = 1

    def get_schema_operation_parameters(self, auto_schema: Any, *args: Any, **options: Any) -> Any:
        own = self.target.get_schema_operation_parameters(auto_schema.view)
        return [*super().get_schema_operation_parameters(auto_schema, *args, **options), *own]


def refuse_parameters(request: Any, *, but: Collection[str] = ()) -> None:
    """A misspelt filter would otherwise give every row."""
    if unknown := sorted(request.query_params.keys() - but):
        raise ValidationError({name: _("Unknown parameter.") for name in unknown})


def _moment(text: str) -> datetime:
    try:
        # A plus that was not escaped arrives as a space.
        since = serializers.DateTimeField().run_validation(
            re.sub(r" (?=\d\d:\d\d$)", "+", text) if "T" in text else text
        )
        return since.astimezone(UTC)
    except (serializers.ValidationError, OverflowError, ValueError):
        raise ValidationError(
            {"changed_since": _("Give a time such as 2027-01-31T22:00:00Z.")}
        ) from None


def _changed(rows: QuerySet[Any], stamp: str, since: datetime) -> Q:
    if stamp != FROM_HISTORY:
        return Q(**{f"{stamp}__gte": since})
    changes = Change.objects.filter(subject=rows.model._meta.label_lower, at__gte=since)
    return Q(pk__in=changes.values("subject_id"))
