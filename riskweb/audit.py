"""The audit log's page, export and API: events, and changes to records."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers, viewsets

from riskweb.accounts.access import requires
from riskweb.accounts.models import Role, User
from riskweb.documents.tables import download
from riskweb.history.models import Action, Change, Event
from riskweb.web.forms import DateInput
from riskweb.web.lists import WIDE_ONLY, Filters, Table, paged_table


class ChangeFilters(Filters):
    user = django_filters.ModelChoiceFilter(
        label=_("Who"), queryset=User.objects.all(), to_field_name="username"
    )
    day = django_filters.DateFilter("at", "date", label=_("Day"), widget=DateInput)

    shown: tuple[str, ...] = ("user", "day")


class EventFilters(ChangeFilters):
    action = django_filters.ChoiceFilter(label=_("What"), choices=Action.choices)

    shown = ("action", "user", "day")


class _LogTable(Table):
    """The columns that the tables of events and of changes share."""

    at = tables.Column(_("When"), attrs={"td": {"class": "text-nowrap"}})
    user = tables.Column(_("Who"))

    class Meta(Table.Meta):
        empty_text = _("No entry matches.")
        orderable = False


class EventTable(_LogTable):
    action = tables.Column(_("What"))
    text = tables.Column(_("Details"))
    address = tables.Column(_("Address"), attrs=WIDE_ONLY)

    Meta = _LogTable.Meta


class ChangeTable(_LogTable):
    way = tables.Column(_("How"), attrs=WIDE_ONLY)
    about = tables.Column(_("Record"))
    summary = tables.Column(_("Change"))

    Meta = _LogTable.Meta


class EventSerializer(serializers.ModelSerializer):
    """An event in the audit log: when, who, what, and from which IP address."""

    user = serializers.CharField(source="user.username", allow_null=True)

    class Meta:
        model = Event
        fields = ["id", "at", "user", "action", "text", "address"]


class ChangeSerializer(serializers.ModelSerializer):
    """A change to a record: when, who, by which way, which record, and what changed."""

    user = serializers.CharField(source="user.username", allow_null=True)
    summary = serializers.CharField(allow_blank=True)

    class Meta:
        model = Change
        fields = ["id", "at", "user", "via", "subject", "subject_id", "summary"]


class Events(viewsets.ReadOnlyModelViewSet):
    """The log of sign-ins, tokens, downloads, imports and jobs, newest first.

    For administrators.
    """

    queryset: Any = Event.objects.select_related("user").order_by("-pk")
    serializer_class: Any = EventSerializer
    filterset_class: Any = EventFilters
    read_role = write_role = Role.ADMINISTRATOR
    stamp = "at"


class Changes(Events):
    """The log of every change to a record, newest first. For administrators."""

    queryset = Change.objects.select_related("user").order_by("-pk")
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilters


@requires(Role.ADMINISTRATOR)
def audit(request: HttpRequest, *, of_changes: bool = False) -> HttpResponseBase:
    """Show or export the log of events or, with `of_changes`, of changes to records."""
    # The page borrows the API's rows, filters and fields, so that the two agree.
    viewset = Changes if of_changes else Events
    filters = viewset.filterset_class.of(request, viewset.queryset.all())
    if extension := request.GET.get("export"):
        serializer = viewset.serializer_class()
        entries = filters.qs.iterator()
        rows = (list(serializer.to_representation(entry).values()) for entry in entries)
        return download("audit", extension, list(serializer.fields), rows)
    table = paged_table(request, ChangeTable if of_changes else EventTable, filters.qs)
    context = {"filters": filters, "table": table, "of_changes": of_changes}
    return render(request, "history/audit.html", context)
