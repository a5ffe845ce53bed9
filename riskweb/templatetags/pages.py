"""The tags and filters that every template can use without loading them."""

from typing import Any

from django import template
from django.core.paginator import Page
from django.template.base import Parser, Token
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from riskweb.accounts.sites import listed_sites
from riskweb.languages.choices import translation_notice
from riskweb.languages.library import library_list, library_text
from riskweb.languages.numbers import local_number, with_local_marks
from riskweb.languages.stored import stored_text
from riskweb.web.forms import sections

_UNKNOWN = "—"
_HOURS_IN_A_MONTH = 730.5
# No device lasts so long, so a longer time between its failures would only mislead.
MOST_YEARS = 20

register = template.Library()
register.filter(sections)
register.filter("library", library_text)
register.filter("stored", stored_text)
register.filter(library_list)
register.filter(with_local_marks)
register.simple_tag(translation_notice)


class Capture(template.Node):
    """A template node that renders its content into a variable and prints nothing."""

    def __init__(self, name: str, content: template.NodeList) -> None:
        self.name = name
        self.nodelist = content

    def render(self, context: template.Context) -> str:
        context[self.name] = self.nodelist.render(context)
        return ""


@register.tag
def capture(parser: Parser, token: Token) -> Capture:
    """Keep a rendered block in a variable: `{% capture name %}…{% endcapture %}`.

    It is for a block that is needed twice, such as a heading.
    """
    content = parser.parse(("endcapture",))
    parser.delete_first_token()
    name = token.split_contents()[1]
    return Capture(name, content)


@register.filter
def nearby_pages(page: Page) -> Any:
    """Return the page numbers to link to: the first, the last and those around this page."""
    return page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)


@register.filter
def digits(value: float | None, places: int = 0) -> str:
    """Return the number with thousands separators and `places` decimals, or a dash if unknown."""
    return _UNKNOWN if value in (None, "") else local_number(value, f",.{places}f")


@register.filter
def percent(share: float | None) -> str:
    """Return a share of 1 as a whole percentage, or a dash if unknown."""
    return _UNKNOWN if share in (None, "") else f"{share:.0%}"


@register.filter
def rough(value: float | None) -> str:
    """Return the number to two significant digits, or whole from 10 up, or a dash if unknown."""
    if value is None or isinstance(value, str):
        return _UNKNOWN
    if value >= 9.95:
        return local_number(value, ",.0f")
    rounded = float(f"{value:.2g}")
    # Formatted again, since `g` writes a small number with an exponent.
    return with_local_marks(f"{rounded:f}".rstrip("0").rstrip("."))


@register.filter
def about(value: float | None) -> float | None:
    """Return an estimate rounded to two significant digits, so that it claims no more."""
    return None if value is None or isinstance(value, str) else float(f"{value:.2g}")


@register.filter
def chance(share: float) -> str:
    """Return a chance as a whole percentage that never claims certainty."""
    if share < 0.01:
        return _("under 1%")
    return _("over 99%") if share > 0.99 else f"{share:.0%}"


@register.filter
def years(value: float) -> str:
    """Return a number of years as text: in months below two years, and one month at least."""
    if value >= 2:
        return _("%(years)s years") % {"years": rough(value)}
    month_count = max(round(12 * value), 1)
    return ngettext("%(n)s month", "%(n)s months", month_count) % {"n": month_count}


@register.filter
def hours(value: float | None) -> str:
    """Return a number of hours as text, in days from 48 hours up, or a dash if unknown."""
    if value is None or isinstance(value, str):
        return _UNKNOWN
    if value < 48:
        return _("%s h") % rough(value)
    return _("%s days") % rough(value / 24)


@register.filter
def about_hours(value: float) -> str:
    """Return an estimate as `hours` does, to two significant digits of the unit that it shows."""
    per_unit = 1 if value < 48 else 24
    return hours((about(value / per_unit) or 0) * per_unit)


@register.filter
def months(value: float | None) -> str:
    """Return a number of months as text, in the unit that suits it, or a dash if unknown."""
    if value is None or isinstance(value, str):
        return _UNKNOWN
    if value < 2:
        return hours(value * _HOURS_IN_A_MONTH)
    if value < 24:
        return _("%s months") % rough(value)
    if value > 12 * MOST_YEARS:
        return _("over %s years") % MOST_YEARS
    return _("%s years") % rough(value / 12)


@register.filter
def money(amount: float | None, settings: Any) -> str:
    """Return the amount in the currency that `settings` holds, or a dash if unknown."""
    return _UNKNOWN if amount in (None, "") else settings.money(amount)


@register.filter
def sites(site_ids: list[int]) -> str:
    """Return the names of these sites as one text, which is empty for no limit."""
    return listed_sites(site_ids) if site_ids else ""
