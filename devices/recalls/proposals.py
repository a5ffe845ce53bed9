"""Which units each recall may concern."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from typing import Any

from django.db.models import QuerySet

from devices.models import Device, MatchBasis, Recall
from devices.recalls.texts import RecallText, code_words, maker_words, similar_words
from riskweb.text import key, words

# A unit bought this long after a recall was not made in time for it.
_SHELF_LIFE = timedelta(days=730)
_TELLING_SERIAL = 6


def proposals(recalls: QuerySet[Recall]) -> Iterator[tuple[int, int, MatchBasis]]:
    """Recall, device and why: two of make, model and serial number agree."""
    by_maker: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    by_serial = defaultdict(list)
    columns = ("pk", "manufacturer", "model", "serial_key", "in_service_on")
    for unit in Device.objects.active().values_list(*columns, named=True):
        for word in maker_words(unit.manufacturer):
            by_maker[word][unit.model].append(unit)
        if len(key(unit.serial_key)) >= _TELLING_SERIAL:
            by_serial[key(unit.serial_key)].append(unit)
    makers = list(by_maker)
    spellings = cache(lambda word: similar_words(word, makers))

    for pk, firm, product, codes, posted_on in recalls.values_list(
        "pk", "firm", "product", "codes", "posted_on"
    ).iterator(500):
        # A brand often outlives its owner, and then stands at the head of the product's name.
        named = {each for word in maker_words(firm) for each in spellings(word)} | (
            by_maker.keys() & words(product[:150])
        )
        text, found = RecallText(product, codes), {}
        for model, units in (each for word in named for each in by_maker[word].items()):
            for unit in units if text.names_model(model) else ():
                too_new = (
                    posted_on
                    and unit.in_service_on
                    and unit.in_service_on > posted_on + _SHELF_LIFE
                )
                if text.lists(unit.serial_key):
                    found[unit.pk] = MatchBasis.SERIAL
                elif not too_new:
                    found[unit.pk] = (
                        MatchBasis.UNLISTED
                        if text.lists_serials and unit.serial_key
                        else MatchBasis.MODEL
                    )
        for serial in by_serial.keys() & code_words(codes):
            for unit in by_serial[serial]:
                if named & maker_words(unit.manufacturer) or text.names_model(unit.model):
                    found[unit.pk] = MatchBasis.SERIAL
        yield from ((pk, device, basis) for device, basis in found.items())
