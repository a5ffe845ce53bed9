from typing import Any

from django import template
from django.core.paginator import Page
from django.template.base import Parser, Token
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from riskweb.accounts.sites import listed_sites
from riskweb.web.forms import sections

register = template.Library()
register.filter(sections)


class Capture(template.Node):
    def __init__(self, name: str, content: template.NodeList) -> None:
        self.name, self.nodelist = name, content

    def render(self, context: template.Context) -> str:
        context[self.name] = self.nodelist.render(context)
        return ""


@register.tag
def capture(parser: Parser, token: Token) -> Capture:
    """{% capture name %}…{% endcapture %}: a block that is needed twice, such as a heading."""
    content = parser.parse(("endcapture",))
    parser.delete_first_token()
    return Capture(token.split_contents()[1], content)


@register.filter
def nearby_pages(page: Page) -> Any:
    return page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)


@register.filter
def digits(value: float | None, places: int = 0) -> str:
    """A score for reading, or a dash where it is unknown."""
    return "—" if value in (None, "") else f"{value:,.{places}f}"


@register.filter
def percent(share: float | None) -> str:
    return "—" if share in (None, "") else f"{share:.0%}"


@register.filter
def rough(value: float | None) -> str:
    """Two significant digits at least, and no false precision."""
    if value is None or isinstance(value, str):
        return "—"
    return (
        f"{value:,.0f}" if value >= 9.95 else f"{float(f'{value:.2g}'):f}".rstrip("0").rstrip(".")
    )


@register.filter
def years(value: float) -> str:
    if value >= 2:
        return _("%(years)s years") % {"years": rough(value)}
    months = max(round(12 * value), 1)
    return ngettext("%(n)s month", "%(n)s months", months) % {"n": months}


@register.filter
def hours(value: float | None) -> str:
    if value is None or isinstance(value, str):
        return "—"
    return _("%s h") % rough(value) if value < 48 else _("%s days") % rough(value / 24)


@register.filter
def months(value: float | None) -> str:
    if value is None or isinstance(value, str):
        return "—"
    if value < 2:
        return hours(value * 730.5)
    return _("%s months") % rough(value) if value < 24 else _("%s years") % rough(value / 12)


@register.filter
def money(amount: float | None, settings: Any) -> str:
    """`settings` knows the currency."""
    return "—" if amount in (None, "") else settings.money(amount)


@register.filter
def sites(site_ids: list[int]) -> str:
    return listed_sites(site_ids) if site_ids else ""
