"""List pages: one filter set for page, export and API, and one look for tables."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

import django_filters
import django_tables2 as tables
from django import forms
from django.core.validators import MaxValueValidator
from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.access import signed_in, visible
from riskweb.accounts.scope import Scope
from riskweb.text import fold
from riskweb.web.forms import LongSelect, SuggestionInput

NUMBER = {"th": {"class": "number"}, "td": {"class": "number"}}
WIDE_ONLY = {"th": {"class": "wide-only"}, "td": {"class": "wide-only"}}


class Table(tables.Table):
    class Meta:
        template_name = "lists/table.html"
        per_page = 50


class StableTableData(tables.data.TableQuerysetData):
    """Sorts alike on both databases: empty cells last, and ties in one order on every page."""

    data: QuerySet

    def order_by(self, aliases: Iterable[Any]) -> None:
        super().order_by(aliases)
        keys = [
            F(key[1:]).desc(nulls_last=True) if key[0] == "-" else F(key).asc(nulls_last=True)
            for key in self.data.query.order_by
            if isinstance(key, str)
        ]
        if keys:
            self.data = self.data.order_by(*keys, "pk")

    @property
    def ordering(self) -> None:
        """None, so that a table leaves a queryset's own order alone until a column is chosen."""


def paged_table(request: HttpRequest, table_class: type[Table], rows: QuerySet) -> Table:
    table = table_class(StableTableData(rows))
    # A page size from the address bar could ask for every row at once.
    tables.RequestConfig(request, paginate=False).configure(table)
    table.request = None  # With it, each cell's template would run every context processor.
    page = request.GET.get("page", "")
    table.paginate(page=1)
    if page.isdecimal() and len(page) < 10:
        table.page = table.paginator.get_page(page)
    return table


class SearchFilter(django_filters.CharFilter):
    """Every word must occur in `field_name`, a column of folded text."""

    def __init__(self, field_name: str = "search_text", **options: Any) -> None:
        super().__init__(field_name, label=_("Search"), max_length=200, **options)

    def filter(self, rows: QuerySet, value: str) -> QuerySet:
        return rows.filter(self.condition(value or ""))

    def condition(self, text: str) -> Q:
        return Q(*((f"{self.field_name}__contains", word) for word in fold(text).split()))


class IdFilter(django_filters.NumberFilter):
    """A record by its id, where a list of all of them to choose from would be too long."""

    field_class = forms.IntegerField

    def get_max_validator(self) -> MaxValueValidator:
        return MaxValueValidator(2**62)


def count_subquery(rows: QuerySet, field: str) -> Coalesce:
    """An annotation: how many of `rows` point at the record by this field."""
    pointing = rows.filter(**{field: OuterRef("pk")}).order_by().values(field)
    return Coalesce(Subquery(pointing.annotate(count=Count("pk")).values("count")), 0)


class SuggestionFilter(django_filters.CharFilter):
    """An exact text, with the values in use on offer."""

    def __init__(self, values: Callable[[Scope], Iterable[str]], **options: Any) -> None:
        self.values = values
        super().__init__(widget=SuggestionInput, **options)


class NameChoiceFilter(django_filters.ModelChoiceFilter):
    """One of what may be thousands of records that have a `name`."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, widget=LongSelect, **options)


class Filters(django_filters.FilterSet):
    """`shown` names the filters that a page offers. The others arrive by link or by the API."""

    shown: tuple[str, ...] = ()

    @classmethod
    def of(cls, request: HttpRequest, rows: QuerySet) -> Self:
        """Over the rows, and with the choices, that this person may see."""
        filters = cls(request.GET, visible(request, rows), request=request)
        scope = filters.scope
        for name, field in filters.form.fields.items():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = scope.narrow(field.queryset)
            if isinstance(declared := filters.filters[name], SuggestionFilter):
                field.widget.values = partial(declared.values, scope)
        return filters

    @property
    def scope(self) -> Scope:
        return signed_in(self.request).scope

    @property
    def qs(self) -> QuerySet:
        # A filter that cannot be read must not pass as no filter at all.
        return super().qs if not self.is_bound or self.is_valid() else self.queryset.none()

    def shown_fields(self) -> list[Any]:
        linked = [field for field in self.form if field.data and field.name not in self.shown]
        return [*(self.form[name] for name in self.shown), *linked]

    def active(self) -> bool:
        return any(field.data for field in self.form)


def yes_or_no(**options: Any) -> django_filters.BooleanFilter:
    widget = django_filters.widgets.BooleanWidget()
    widget.choices = [("", _("Any")), ("true", _("Yes")), ("false", _("No"))]
    return django_filters.BooleanFilter(widget=widget, **options)
