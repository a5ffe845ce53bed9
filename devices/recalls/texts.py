"""Finding makes, models and serial numbers in a recall's free text, whatever the spelling."""

import re
from collections.abc import Set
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
_MOST_WORDS_IN_MODEL = 4


def maker_words(name: str) -> frozenset[str]:
    """Return the words that tell a company from others: "Dräger Medical GmbH" gives "drager"."""
    first_two = [word for word in words(name) if word not in _COMPANY_WORDS][:2]
    # "Hill-Rom" is also written "Hillrom", and "B. Braun" "BBraun".
    spellings = [*first_two, "".join(first_two)]
    return frozenset(word for word in spellings if len(word) > 1)


def similar_words(word: str, known: list[str]) -> list[str]:
    """Return the known words that are spelt almost like this one. A short word must be exact."""
    cutoff = 85 if len(word) > 4 else 100
    matches = process.extract(word, known, scorer=fuzz.ratio, score_cutoff=cutoff)
    return [spelling for spelling, _score, _index in matches]


def code_words(codes: str) -> set[str]:
    """Return every code in the text, in lower case and without its hyphens, slashes and dots."""
    return {re.sub(r"[-/.]", "", code) for code in re.findall(_CODE, fold(codes))}


class RecallText:
    """A recall's product and codes, to be asked which models and serial numbers they name."""

    def __init__(self, product: str, codes: str) -> None:
        self._product = product
        self._codes = fold(codes)

    @cached_property
    def _phrases(self) -> set[str]:
        """Runs of words without their spaces, so that "V-300", "V 300" and "V300" are one."""
        # Models are named early, and a list of serial numbers can be very long.
        all_words = words(f"{self._product[:20_000]} {self._codes[:5000]}")
        return {
            "".join(all_words[start : start + length])
            for length in range(1, _MOST_WORDS_IN_MODEL + 1)
            for start in range(len(all_words))
        }

    def models_among(self, model_keys: Set[str]) -> Set[str]:
        """Return those of these models, each given as its `key`, that the text names exactly."""
        return model_keys & self._phrases

    def names_model(self, model: str) -> bool:
        """Tell whether the text names this model, whatever its spacing or the order of words."""
        whole = key(model)
        parts = words(model)
        # "X", "20" and "XL" turn up by chance, but "X2" is a name.
        if len(whole) < 2 or (len(whole) == 2 and (whole.isdigit() or whole.isalpha())):
            return False
        if whole in self._phrases:
            return True
        if len(parts) > 1 and self._phrases.issuperset(parts):
            return True
        if len(whole) <= 5:
            return False
        # In a long name a slip in the letters is forgiven. Other digits are another model.
        near = process.extract(whole, self._phrases, scorer=fuzz.ratio, score_cutoff=88)
        return any(_numbers_in(phrase) == _numbers_in(whole) for phrase, _score, _index in near)

    @cached_property
    def lists_serials(self) -> bool:
        """Whether the recall is limited to certain serial numbers."""
        covers_all = re.search(
            r"\b(all|todos los|tous les) (\w+ )?(serial|units|devices|numeros)", self._codes
        )
        mentions_serials = re.search(r"\b(serial|s/n|sn|serie)", self._codes)
        return bool(mentions_serials) and not covers_all

    @cached_property
    def _listed_codes(self) -> set[str]:
        return code_words(self._codes)

    @cached_property
    def _ranges(self) -> list[tuple[str, str]]:
        """The first and last code of each range, such as "A100 to A250" or "A100-A250"."""
        spaced = re.findall(
            rf"({_CODE})\s+(?:to|through|thru|al?|hasta|[-–])\s+({_CODE})", self._codes
        )
        hyphenated = re.findall(r"(\w+)[-–](\w+)", self._codes)
        ends = [(key(low), key(high)) for low, high in spaced + hyphenated]
        # The ends must look alike, or every code with a hyphen in it would be a range.
        return [(low, high) for low, high in ends if _shape(low) == _shape(high) and low < high]

    def lists(self, serial: str) -> bool:
        """Tell whether the codes hold this serial number, by itself or within a range."""
        serial = key(serial)
        if len(serial) < 3 or not re.search(r"\d", serial):
            return False
        if serial in self._listed_codes:
            return True
        return any(
            low <= serial <= high and _shape(serial) == _shape(low) for low, high in self._ranges
        )


def _numbers_in(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def _shape(code: str) -> str:
    """Return the code's pattern of letters and digits: "xk204" gives "aa000"."""
    return re.sub(r"[a-z]", "a", re.sub(r"\d", "0", code))
