import io
import re
import zipfile
from contextlib import contextmanager
from html.parser import HTMLParser

import pypdfium2
import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils.datastructures import MultiValueDict


def every_address(records, others):
    """Each route's name and an address for it.

    A route takes the record under its name or its first word, or else an id that none has.
    """
    found = []
    for name, pattern in _routes(get_resolver()):
        record = records.get(name) or records.get(str(pattern).lstrip("^").split("/")[0])
        arguments = {
            each: getattr(record, "pk", 0) if each in ("pk", "id") else others.get(each, 0)
            for each in pattern.regex.groupindex
        }
        found.append((name, reverse(name, kwargs=arguments)))
    return found


def _routes(resolver, prefix=""):
    for each in resolver.url_patterns:
        if isinstance(each, URLResolver):
            yield from _routes(each, f"{each.namespace}:" if each.namespace else prefix)
        else:
            yield prefix + each.name, each.pattern


def answer(client, method, address, **options):
    """Whatever the request changes is undone."""
    with transaction.atomic():
        response = getattr(client, method)(address, **options)
        transaction.set_rollback(True)
    return response


def text_of(response, *, charts=True):
    content = response.getvalue()
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            sheets = [each for each in book.namelist() if "sheet" in each or "Strings" in each]
            return "".join(book.read(each).decode() for each in sheets)
    if content.startswith(b"%PDF"):
        pages = pypdfium2.PdfDocument(content)
        return "\n".join(page.get_textpage().get_text_bounded() for page in pages)
    text = content.decode()
    return text if charts else re.sub(r"<svg.*?</svg>", "", text, flags=re.DOTALL)


@contextmanager
def _noting_lookups():
    """Gives the names that the product looks for in any query or form."""
    names = set()

    def noting(method):
        def look_up(values, name, *rest, **options):
            names.add(name)
            return method(values, name, *rest, **options)

        return look_up

    with pytest.MonkeyPatch.context() as patch:
        for method in ("__getitem__", "__contains__", "getlist"):
            patch.setattr(MultiValueDict, method, noting(getattr(MultiValueDict, method)))
        yield names


def replies(get, address, queries):
    """The replies to an address with each query, but for those that could add nothing."""
    is_a_file = False
    looked_for = None
    for query in queries:
        name = query.lstrip("?").partition("=")[0]
        if query == "?export=xlsx" and not is_a_file:
            continue
        if name in ("q", "document") and looked_for is not None and name not in looked_for:
            continue
        with _noting_lookups() as names:
            reply = get(address + query)
        looked_for = looked_for if query else names
        yield reply
        is_a_file = "Content-Disposition" in reply
        if reply.status_code != 200 or (is_a_file and not query):
            return


class _FormReader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms = [{}]
        self._open = None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        is_off = given.get("type") in ("checkbox", "radio") and "checked" not in given
        if tag == "form":
            self.forms.append({})
        elif tag == "input" and "name" in given and not is_off:
            default = "on" if "checked" in given else ""
            self.forms[-1].setdefault(given["name"], []).append(given.get("value") or default)
        elif tag in ("select", "textarea"):
            self._open = (tag, self.forms[-1].setdefault(given.get("name"), []))
        elif tag == "option" and self._open and "selected" in given:
            self._open[1].append(given["value"])

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self._open[1].append(data.removeprefix("\n"))

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


def form_values(page, containing):
    """What a browser would send for the page's form that has this field."""
    reader = _FormReader()
    reader.feed(page)
    return next(form for form in reader.forms if containing in form)
