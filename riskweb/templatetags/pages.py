from typing import Any

from django import template
from django.core.paginator import Page
from django.template.base import Parser, Token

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
