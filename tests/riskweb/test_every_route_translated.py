"""Every page and file in Portuguese, beside the same in English."""

import re
from html.parser import HTMLParser

from django.utils import translation

from riskweb.notices.models import Delivery, Webhook
from tests.english import english_in
from tests.everything import addresses_of, make_everything
from tests.routes import answer, text_of

FOR_PEOPLE = {"aria-label", "title", "placeholder", "alt", "data-confirm", "data-too-large"}
EXPERT = re.compile("Expert")  # What the tests call someone on the panel.
DECIMAL_COMMA = re.compile(r"\d,\d")
# The API's manual is English, and the audit log holds addresses and the names of jobs.
IN_ENGLISH = ("schema", "api-docs", "health", "metrics", "no-resource", "audit")


class Page(HTMLParser):
    """What people read of a page, and the numbers in it that programs read."""

    def __init__(self, html):
        super().__init__()
        self.texts = []
        self.misread = []
        self._is_code = False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self._is_code = tag in ("script", "code")
        is_typed = tag == "input" and dict(attributes).get("type") in (None, "text")
        for name, value in attributes:
            if name in FOR_PEOPLE:
                self.texts.append(value or "")
            elif (
                DECIMAL_COMMA.search(value or "")
                and name not in ("d", "transform", "stroke-dasharray")
                and not is_typed
            ):
                self.misread.append(f"{tag} {name}={value}")

    def handle_endtag(self, tag):
        self._is_code = False

    def handle_data(self, data):
        if not self._is_code:
            self.texts.append(data)


def test_no_english_is_left_and_what_programs_read_is_the_same(users, work, pages):
    with translation.override("pt-br"):
        records = make_everything(users, work, "Comum", "Norte")
    # These are the hospital's data, in whichever language it has them.
    aliases = sorted(records["types"].aliases.values_list("text", flat=True), key=len, reverse=True)
    data = re.compile("|".join([EXPERT.pattern, *map(re.escape, aliases)]))
    Delivery.objects.update(subject="teste")
    Webhook.objects.update(url="https://exemplo.com.br/")
    for number, user in enumerate(users.values()):
        user.username = f"pessoa{number}"
        user.save()
    client = pages("administrator")

    def get(address, language):
        return answer(client, "get", address, headers={"Accept-Language": language})

    english, misread, exports = {}, {}, 0
    for name, address in addresses_of(records):
        if name.startswith("api:") or name in IN_ENGLISH:
            continue
        reply = get(address, "pt")
        text = ""
        if reply.get("Content-Type", "").startswith("text/html"):
            page = Page(reply.text)
            text = "\n".join(page.texts)
            misread |= dict.fromkeys(page.misread, name)
            if "export=csv" in reply.text:
                exports += 1
                in_both = [get(f"{address}?export=csv", each).getvalue() for each in ("pt", "en")]
                assert in_both[0] == in_both[1], address
        elif reply.get("Content-Type") == "application/pdf":
            text = text_of(reply)
        english |= dict.fromkeys(
            english_in((data if name in ("type", "edit-type") else EXPERT).sub("", text), "pt_BR"),
            name,
        )
    assert (english, misread) == ({}, {})
    assert exports >= 8
    assert len(english_in(get("/calendar/", "en").text, "pt_BR")) > 20, "The search finds English"
