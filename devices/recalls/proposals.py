"""Finding the units that each recall may concern."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet

from devices.models import Device, MatchBasis, Recall
from devices.recalls.texts import RecallText, code_words, maker_words, similar_words
from riskweb.text import key, words

# A unit bought this long after a recall was not made in time for it.
_SHELF_LIFE = timedelta(days=730)
# A shorter serial number turns up by chance, so it counts only where make and model both agree.
_SHORTEST_DISTINCTIVE_SERIAL = 6


class _UnitIndex:
    """The units in use, by the words of their maker's name and by their serial number."""

    def __init__(self) -> None:
        self.by_maker_and_model: dict[str, dict[str, list[Any]]] = defaultdict(
            lambda: defaultdict(list)
        )
        self.by_serial: dict[str, list[Any]] = defaultdict(list)
        self.by_distinctive_model: dict[str, list[Any]] = defaultdict(list)
        columns = ("pk", "manufacturer", "model", "serial_key", "in_service_on")
        for unit in Device.objects.active().values_list(*columns, named=True):
            for word in maker_words(unit.manufacturer):
                self.by_maker_and_model[word][unit.model].append(unit)
            if _is_distinctive(key(unit.model)):
                self.by_distinctive_model[key(unit.model)].append(unit)
            serial = key(unit.serial_key)
            if len(serial) >= _SHORTEST_DISTINCTIVE_SERIAL:
                self.by_serial[serial].append(unit)
        self._makers = list(self.by_maker_and_model)
        self._spellings: dict[str, list[str]] = {}

    def makers_named(self, firm: str, product: str) -> set[str]:
        """Return the words of the units' makers that a recall names, however it spells them."""
        makers: set[str] = set()
        for word in maker_words(firm):
            if word not in self._spellings:
                self._spellings[word] = similar_words(word, self._makers)
            makers.update(self._spellings[word])
        # A brand often outlives its owner, and then stands at the head of the product's name.
        brands = self.by_maker_and_model.keys() & words(product[:150])
        return makers | brands

    def with_make_and_model(self, makers: set[str], text: RecallText) -> Iterator[Any]:
        """Yield the units of these makers whose model the recall names."""
        for maker in makers:
            for model, units in self.by_maker_and_model[maker].items():
                if text.names_model(model):
                    yield from units

    def with_model(self, text: RecallText) -> Iterator[Any]:
        """Yield the units, of any maker, whose distinctive model the recall names."""
        for model in text.models_among(self.by_distinctive_model.keys()):
            yield from self.by_distinctive_model[model]

    def with_serial_in(self, codes: str) -> Iterator[Any]:
        """Yield the units whose serial number stands whole in a recall's codes."""
        for serial in self.by_serial.keys() & code_words(codes):
            yield from self.by_serial[serial]


def _is_distinctive(model_key: str) -> bool:
    """Tell whether a model's name is unlikely to turn up by chance, as "x2" is and "500" is not."""
    if model_key.isalpha() or model_key.isdigit():
        return len(model_key) >= 5
    return bool(model_key)


def proposals(recalls: QuerySet[Recall]) -> Iterator[tuple[int, int, MatchBasis]]:
    """Yield a recall's id, a device's id and the reason, wherever the recall may concern it.

    That is where two of make, model and serial number agree. Where the recall names no firm,
    a distinctive model or serial number is enough.
    """
    index = _UnitIndex()
    rows = recalls.values_list("pk", "firm", "product", "reason", "codes", "posted_on")
    for recall_id, firm, product, reason, codes, posted_on in rows.iterator(100):
        # The reason often names the product too.
        description = product or reason
        makers = index.makers_named(firm, description)
        text = RecallText(description, codes)
        basis_by_device = {}
        named_units = list(index.with_make_and_model(makers, text))
        if not firm:
            named_units += index.with_model(text)
        for unit in named_units:
            if basis := _basis_for_named_model(unit, text, posted_on):
                basis_by_device[unit.pk] = basis
        for unit in index.with_serial_in(codes):
            is_their_make = makers & maker_words(unit.manufacturer)
            if not firm or is_their_make or text.names_model(unit.model):
                basis_by_device[unit.pk] = MatchBasis.SERIAL
        for device_id, basis in basis_by_device.items():
            yield recall_id, device_id, basis


def _basis_for_named_model(
    unit: Any, text: RecallText, posted_on: date | None
) -> MatchBasis | None:
    """Return why to propose a unit of the recalled make and model, or None if it is too new."""
    if text.lists(unit.serial_key):
        return MatchBasis.SERIAL
    if posted_on and unit.in_service_on and unit.in_service_on > posted_on + _SHELF_LIFE:
        return None
    if text.lists_serials and unit.serial_key:
        return MatchBasis.UNLISTED
    return MatchBasis.MODEL
