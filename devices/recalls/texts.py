"""Finding makes, models and serial numbers in a recall's free text, whatever the spelling."""

import re
from functools import cached_property

from rapidfuzz import fuzz, process

from riskweb.text import fold, key, words

_COMPANY_WORDS = frozenset(
    """ab ag and bv care co company corp corporation de dba division electronics gmbh group health
    healthcare inc incorporated industries instruments international kg kgaa laboratories limited
    llc lp ltd med medical medizintechnik north america of plc products sa sas scientific solutions
    spa srl systems technologies technology the us usa""".split()  # noqa: SIM905
)
_CODE = r"[a-z0-9]+(?:[-/.][a-z0-9]+)*"
_LONGEST_NAME = 4


def maker_words(name: str) -> frozenset[str]:
    """What tells one company from another: "Dräger Medical GmbH" gives "drager"."""
    telling = [word for word in words(name) if word not in _COMPANY_WORDS]
    # "Hill-Rom" is also written "Hillrom", and "B. Braun" "BBraun".
    return frozenset(word for word in (*telling[:2], "".join(telling[:2])) if len(word) > 1)


def similar_words(word: str, known: list[str]) -> list[str]:
    cutoff = 85 if len(word) > 4 else 100
    return [
        found
        for found, _score, _index in process.extract(
            word, known, scorer=fuzz.ratio, score_cutoff=cutoff
        )
    ]


def code_words(codes: str) -> set[str]:
    return {re.sub(r"[-/.]", "", code) for code in re.findall(_CODE, fold(codes))}


class RecallText:
    def __init__(self, product: str, codes: str) -> None:
        self._product, self._codes = product, fold(codes)

    @cached_property
    def _phrases(self) -> set[str]:
        """Runs of words without their spaces, so that "V-300", "V 300" and "V300" are one."""
        found = words(f"{self._product[:20_000]} {self._codes[:5000]}")
        return {
            "".join(found[start : start + length])
            for length in range(1, _LONGEST_NAME + 1)
            for start in range(len(found))
        }

    def names_model(self, model: str) -> bool:
        whole, parts = key(model), words(model)
        if len(whole) < 2 or (len(whole) < 3 and (whole.isdigit() or whole.isalpha())):
            return False
        if whole in self._phrases or (len(parts) > 1 and self._phrases.issuperset(parts)):
            return True
        # A slip in the letters is forgiven. Other digits are another model.
        near = (
            process.extract(whole, self._phrases, scorer=fuzz.ratio, score_cutoff=88)
            if len(whole) > 5
            else []
        )
        return any(
            re.findall(r"\d+", found) == re.findall(r"\d+", whole) for found, _score, _index in near
        )

    @cached_property
    def lists_serials(self) -> bool:
        everything = re.search(
            r"\b(all|todos los|tous les) (\w+ )?(serial|units|devices|numeros)", self._codes
        )
        return bool(re.search(r"\b(serial|s/n|sn|serie)", self._codes)) and not everything

    @cached_property
    def _listed(self) -> set[str]:
        return code_words(self._codes)

    @cached_property
    def _ranges(self) -> list[tuple[str, str]]:
        spelt = re.findall(
            rf"({_CODE})\s+(?:to|through|thru|al?|hasta|[-–])\s+({_CODE})", self._codes
        )
        ends = [
            (key(low), key(high))
            for low, high in (*spelt, *re.findall(r"(\w+)[-–](\w+)", self._codes))
        ]
        return [(low, high) for low, high in ends if _shape(low) == _shape(high) and low < high]

    def lists(self, serial: str) -> bool:
        serial = key(serial)
        if len(serial) < 3 or not re.search(r"\d", serial):
            return False
        in_range = (
            low <= serial <= high and _shape(serial) == _shape(low) for low, high in self._ranges
        )
        return serial in self._listed or any(in_range)


def _shape(code: str) -> str:
    return re.sub(r"[a-z]", "a", re.sub(r"\d", "0", code))
