"""Readers for the columns of an inventory that are more than a text, a number or a date."""

from decimal import Decimal
from statistics import median

from django.utils.translation import gettext as _

from devices.identifiers import means_none
from devices.importing import cells, dates
from devices.importing.cells import YES_OR_NO, Column, Parsed
from devices.importing.heading_words import meanings_of
from devices.importing.sheets import Cell, text_of
from devices.models import Ownership

_OWNERSHIP_WORDS = {
    "owned": """
        own, purchased, purchase, bought, donated, donation, hospital, propio, propia, compra,
        comprado, hospital owned, établissement, donación, donado, institucional, propre, propriété,
        achat, acheté, don, próprio, própria, doação, doado
    """,
    "hired": """
        hire, leased, lease, leasing, rented, rental, rent, loan, on loan, loaned, loaner,
        consignment, vendor owned, terceiro, terceiros, comodato, arriendo, arrendado,
        arrendamiento, alquiler, alquilado, préstamo, renting, location, loué, prêt,
        mise à disposition, crédit bail, alugado, aluguel, locado, locação, empréstimo, emprestado
    """,
}


class NeedsCalibration(cells.Reader):
    """Reads yes or no. Any other entry, such as the day of the last calibration, counts as yes."""

    def read(self, column: Column) -> dict[Cell, Parsed]:
        parsed = {}
        for cell in column.cells:
            text = text_of(cell)
            if meaning := YES_OR_NO.meaning(text):
                parsed[cell] = Parsed(meaning == "yes")
            elif not means_none(text):
                warning = _("This is neither yes nor no, so the device is taken to need it.")
                parsed[cell] = Parsed(True, warning)
        return parsed

    def understands(self, cell: Cell, heading: str) -> bool:
        return YES_OR_NO.understands(cell, heading)


class Prices(cells.Money):
    """Reads prices. Inventories write 0, or a token 1, where nobody knows the price."""

    def read(self, column: Column) -> dict[Cell, Parsed]:
        parsed = super().read(column)
        if column.heading == column.field:
            return parsed  # RiskWeb's own export.
        prices = [price.value for price in parsed.values() if price.value]
        is_token_price = Parsed(warning=_("This is a token price. It is left unknown."))
        has_real_prices = bool(prices) and median(prices) >= 100
        return {
            cell: is_token_price if has_real_prices and price.value == Decimal(1) else price
            for cell, price in parsed.items()
            if price.value != 0
        }


class Ownerships(cells.Codes):
    """Reads owned or hired. Under a heading such as "Leased", yes and no say which."""

    def __init__(self) -> None:
        super().__init__(Ownership.choices, _OWNERSHIP_WORDS)

    def understands(self, cell: Cell, heading: str) -> bool:
        is_an_answer = bool(_yes_means(heading)) and YES_OR_NO.understands(cell, heading)
        return is_an_answer or super().understands(cell, heading)

    def read(self, column: Column) -> dict[Cell, Parsed]:
        parsed = {}
        if yes := _yes_means(column.heading):
            (no,) = set(Ownership.values) - {yes}
            for cell in list(column.cells):
                if answer := YES_OR_NO.meaning(text_of(cell)):
                    parsed[cell] = Parsed(yes if answer == "yes" else no)
                    del column.cells[cell]
        return parsed | super().read(column)


def _yes_means(heading: str) -> str:
    named = meanings_of(heading[:100]) & set(Ownership.values)
    return min(named) if len(named) == 1 else ""


class Contracts(cells.Texts):
    """Reads a contract's number or contractor. A bare yes becomes "yes", and a no clears it."""

    def read(self, column: Column) -> dict[Cell, Parsed]:
        parsed = super().read(column)
        if column.heading == column.field:
            return parsed  # RiskWeb's own export.
        for cell in parsed:
            if answer := YES_OR_NO.meaning(text_of(cell)):
                parsed[cell] = Parsed("yes" if answer == "yes" else "")
        return parsed


class RiskClasses(cells.Texts):
    """Reads a hospital's own risk class, which may be any short text but is not yes or no."""

    def understands(self, cell: Cell, heading: str) -> bool:
        text = text_of(cell)
        return text.isdigit() or not YES_OR_NO.meaning(text)


class NomenclatureCodes(cells.Identifiers):
    """Reads codes such as 17882, 17-882, Z120301 and FRN, and not the terms they stand for."""

    def understands(self, cell: Cell, heading: str) -> bool:
        text = text_of(cell).strip()
        return super().understands(cell, heading) or (len(text) == 3 and text.isalpha())


class Names(cells.Texts):
    """Reads what something is called, which is more than a number or a date."""

    def understands(self, cell: Cell, heading: str) -> bool:
        text = text_of(cell)[:100]
        if YES_OR_NO.meaning(text) or dates.readings(text):
            return False
        return sum(map(str.isalpha, text)) > len(text) / 3
