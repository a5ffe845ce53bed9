"""List pages: one filter set for page, export and API, and one look for tables."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Self

import django_filters
import django_tables2 as tables
from django import forms
from django.core.paginator import Page, Paginator
from django.core.validators import MaxValueValidator
from django.db.models import Count, F, OrderBy, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from riskweb.accounts.access import signed_in, visible
from riskweb.accounts.scope import Scope
from riskweb.languages.library import library_text
from riskweb.text import searchable
from riskweb.web.forms import LongSelect, SuggestionInput

# The `attrs` of a column of numbers, and of a column that narrow screens leave out.
NUMBER = {"th": {"class": "number"}, "td": {"class": "number"}}
WIDE_ONLY = {"th": {"class": "wide-only"}, "td": {"class": "wide-only"}}


class Table(tables.Table):
    """The base class of every list page's table."""

    class Meta:
        template_name = "lists/table.html"
        per_page = 50


class LibraryColumn(tables.Column):
    """A column of texts that may be the starter library's, and are then translated."""

    def render(self, value: str) -> str:
        return library_text(value)


class StableTableData(tables.data.TableQuerysetData):
    """Table rows that sort alike on both databases: empty cells last, and ties by id."""

    data: QuerySet

    def order_by(self, aliases: Iterable[Any]) -> None:
        super().order_by(aliases)
        keys = [_nulls_last(key) for key in self.data.query.order_by if isinstance(key, str)]
        if keys:
            self.data = self.data.order_by(*keys, "pk")

    def __getitem__(self, key: Any) -> Any:
        return _by_ids(self.data, key) if isinstance(key, slice) else self.data[key]

    @property
    def ordering(self) -> None:
        """Return None, so that the queryset keeps its own order until a column is chosen."""


class WidePaginator(Paginator):
    """A paginator for rows that have many columns or joins."""

    def page(self, number: Any) -> Page:
        page = super().page(number)
        start = (page.number - 1) * self.per_page
        page.object_list = _by_ids(self.object_list, slice(start, start + self.per_page))
        return page


def _by_ids(rows: Any, part: slice) -> QuerySet:
    """Return a slice of ordered rows. Sorting and skipping only their ids is far quicker."""
    # Unless it is selected, PostgreSQL takes an annotation that comes to a constant for a position.
    sorted_by = {key.lstrip("-") for key in rows.query.order_by if isinstance(key, str)}
    selected = rows.values_list("pk", *sorted_by.intersection(rows.query.annotations))
    return rows.filter(pk__in=[row[0] for row in selected[part]])


def _nulls_last(key: str) -> OrderBy:
    if key.startswith("-"):
        return F(key.removeprefix("-")).desc(nulls_last=True)
    return F(key).asc(nulls_last=True)


def paged_table(request: HttpRequest, table_class: type[Table], rows: QuerySet) -> Table:
    """Return a table of the rows, in the order and at the page that the address asks for."""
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
    """A search box whose every word must occur in `field_name`, a column of folded text."""

    def __init__(self, field_name: str = "search_text", **options: Any) -> None:
        super().__init__(field_name, label=_("Search"), max_length=200, **options)

    def filter(self, rows: QuerySet, value: str) -> QuerySet:
        return rows.filter(self.condition(value or ""))

    def condition(self, text: str) -> Q:
        """Return the condition that a row holds every word of the text."""
        lookup = f"{self.field_name}__contains"
        return Q(*[(lookup, word) for word in searchable(text).split()])


class IdFilter(django_filters.NumberFilter):
    """A filter by a record's id, for records that are too many to choose from in a list."""

    field_class = forms.IntegerField

    def get_max_validator(self) -> MaxValueValidator:
        # The library's own limit does not fit the database's 64-bit integers.
        return MaxValueValidator(2**62)


def count_subquery(rows: QuerySet, field: str) -> Coalesce:
    """Return an annotation that counts the `rows` whose `field` points at each record."""
    related = rows.filter(**{field: OuterRef("pk")})
    # Grouped by that field alone: an ordering would add its own columns to the grouping.
    counts = related.order_by().values(field).annotate(count=Count("pk")).values("count")
    return Coalesce(Subquery(counts), 0)


class SuggestionFilter(django_filters.CharFilter):
    """A filter by exact text, whose box suggests what `values` returns for the person's scope."""

    def __init__(self, values: Callable[[Scope], Iterable[str]], **options: Any) -> None:
        self.values = values
        super().__init__(widget=SuggestionInput, **options)


class NameChoiceFilter(django_filters.ModelChoiceFilter):
    """A filter by one of what may be thousands of records, chosen by `name` from a list."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, widget=LongSelect, **options)


class Filters(django_filters.FilterSet):
    """The base class of a list's filters, which its page, its export and the API share.

    `shown` names the filters that the page offers. The others arrive by link or by the API.
    """

    shown: tuple[str, ...] = ()

    @classmethod
    def of(cls, request: HttpRequest, rows: QuerySet) -> Self:
        """Return the request's filters, over only the rows and choices that its user may see."""
        filters = cls(request.GET, visible(request, rows), request=request)
        scope = filters.scope
        for name, field in filters.form.fields.items():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = scope.narrow(field.queryset)
            declared = filters.filters[name]
            if isinstance(declared, SuggestionFilter):
                field.widget.values = partial(declared.values, scope)
        return filters

    @property
    def scope(self) -> Scope:
        return signed_in(self.request).scope

    @property
    def qs(self) -> QuerySet:
        # A filter that cannot be read must not pass as no filter at all.
        if self.is_bound and not self.is_valid():
            return self.queryset.none()
        return super().qs

    def shown_fields(self) -> list[Any]:
        """Return the fields that the page offers, then any others that the address has set."""
        linked = [field for field in self.form if field.data and field.name not in self.shown]
        offered = [self.form[name] for name in self.shown]
        return offered + linked

    def active(self) -> bool:
        """Return whether any filter is set."""
        return any(field.data for field in self.form)


def yes_or_no(**options: Any) -> django_filters.BooleanFilter:
    """Return a filter with the choices Any, Yes and No."""
    widget = django_filters.widgets.BooleanWidget()
    widget.choices = [("", _("Any")), ("true", _("Yes")), ("false", _("No"))]
    return django_filters.BooleanFilter(widget=widget, **options)
