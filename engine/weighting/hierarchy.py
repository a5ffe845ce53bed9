"""A study's items as a tree of criteria, with alternatives that are compared on each leaf."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from engine.errors import InputError
from engine.method import Row, Study
from engine.pairs import names_of
from engine.parameters import Flag
from engine.references import OneItem
from engine.text import gettext_noop as _
from engine.weighting.eigenvector import MOST_COMPARED

_MOST_ITEMS = 100
_LONGEST_ID = 90  # As for any item of a stored study.
FIELDS = (
    OneItem(id="part_of", label=_("Part of"), help=_("For a criterion that divides another.")),
    Flag(id="is_alternative", label=_("It is an alternative to choose from, not a criterion")),
)


class Comparison(NamedTuple):
    """Things that are compared with each other: names by the id that `pairs` uses for each."""

    under: str
    """The id of the criterion that they divide or are judged on; "" for the top."""
    names: dict[str, str]
    is_of_alternatives: bool = False


@dataclass(frozen=True)
class Hierarchy:
    criteria: list[Row]
    alternatives: list[Row]
    names: dict[str, str]

    @classmethod
    def of(cls, study: Study) -> Self:
        """Return the study's hierarchy. Alternatives without criteria are simply weighed."""
        is_flat = not any(item[field.id] for item in study.items for field in FIELDS)
        names = names_of(study.items, MOST_COMPARED if is_flat else _MOST_ITEMS)
        criteria = [item for item in study.items if not item["is_alternative"]]
        alternatives = [item for item in study.items if item["is_alternative"]]
        _check_tree(study)
        return cls(criteria, alternatives, names) if criteria else cls(alternatives, [], names)

    @property
    def leaves(self) -> list[Row]:
        """The criteria that no others divide."""
        divided = {item["part_of"] for item in self.criteria}
        return [item for item in self.criteria if item["id"] not in divided]

    def comparisons(self) -> list[Comparison]:
        """Return every group to compare, each after the one that holds its criterion."""
        found = []
        parents = [""]
        for parent in parents:
            parts = [item["id"] for item in self.criteria if item["part_of"] == parent]
            parents += parts
            if parts or not parent:
                found.append(Comparison(parent, {key: self.names[key] for key in parts}))
        for leaf in self.leaves if self.alternatives else ():
            names = {
                f"{leaf['id']}/{item['id']}": self.names[item["id"]] for item in self.alternatives
            }
            found.append(Comparison(leaf["id"], names, is_of_alternatives=True))
        _check_comparisons(found)
        return found


def _check_tree(study: Study) -> None:
    items = {item["id"]: item for item in study.items}
    for key, item in items.items():
        place = ("items", key, "part_of")
        above = item["part_of"]
        if above and (item["is_alternative"] or items[above]["is_alternative"]):
            raise InputError(place, _("only a criterion is part of a criterion"))
        for _level in items:
            above = above and items[above]["part_of"]
        if above:
            raise InputError(place, _("following this upward goes round in a circle"))


def _check_comparisons(comparisons: list[Comparison]) -> None:
    seen: set[str] = set()
    for comparison in comparisons:
        if len(comparison.names) > MOST_COMPARED:
            raise InputError(
                ("items",),
                _("at most %(most)s are compared with each other") % {"most": MOST_COMPARED},
            )
        for key in comparison.names:
            if key in seen or (comparison.is_of_alternatives and len(key) > _LONGEST_ID):
                raise InputError(
                    ("items",),
                    _("choose shorter ids without a slash, not %(id)s") % {"id": repr(key)},
                )
            seen.add(key)
