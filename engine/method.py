"""What a method declares. Pages, API and commands are built from this and share its checks."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine.errors import Place, unknown
from engine.fuzzy import Floats, Scale
from engine.pairs import Pairing
from engine.parameters import Parameter, read_mapping, read_parameters
from engine.ranks import rank

Row = dict[str, Any]
Tables = Mapping[str, list[Row]]
Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class Criterion:
    id: str
    label: str
    question: str
    scale: Scale
    factor: str = ""
    of_child: bool = False
    """Rated on items that have a `parent`, such as failure modes, and on no others."""
    weight: float = 1
    lower_is_better: bool = False


@dataclass(frozen=True)
class OwnCriteria:
    """Lets a study define its criteria. Each factor needs at least one."""

    factors: Mapping[str, str]
    scales: Mapping[str, Scale]
    """By factor, for a criterion that is in no preset. Where there are no factors, under ""."""
    presets: Mapping[str, tuple[Criterion, ...]]
    """By title."""
    has_directions: bool = False
    is_weighted: bool = True


class Score(NamedTuple):
    """The column by which studies are compared, and its highest value."""

    column: str
    top: float
    table: str = "ranking"


class Sequel(NamedTuple):
    """The study that usually follows."""

    label: str
    method: str
    sections: Callable[["Study", Tables], dict[str, Any]]
    """Of its document, from this study and its result. Empty where nothing follows."""


@dataclass(frozen=True)
class Column:
    id: str
    label: str
    digits: int | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    """For a column of codes: the words for each, lowest first."""
    names_from: str = ""
    """For a column of ids: the table that has their names."""


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    columns: tuple[Column, ...]
    by_criterion: bool = False
    """It also has a column for each of the study's criteria."""
    by_row_of: str = ""
    """It also has a column for each row of that table."""
    is_key: bool = False
    """It is shown at once, like the first."""
    offers_weights: bool = False
    """Its `weight` column can be handed to another assessment."""


CHART_KINDS = {
    "all-bars": "x y",
    "bars": "x y",
    "diagonal": "x y",
    "graph": "from to weight",
    "heat": "",
    "histogram": "colour x x2 y",
    "line": "x y",
    "lines": "x",
    "matrix": "x y",
    "points": "x y",
    "sides": "colour x y",
    "tornado": "colour x y",
    "zones": "colour x y",
}
"""With the channels that each needs. assessments/studies/charts/ draws them."""


@dataclass(frozen=True)
class Chart:
    """A chart of one table. `encoding` names the column behind each channel (x, x2, y, colour…)."""

    kind: str
    title: str
    table: str
    encoding: Mapping[str, str]

    def __post_init__(self) -> None:
        if self.kind not in CHART_KINDS:
            raise TypeError(f"No chart is of the kind {self.kind!r}: {', '.join(CHART_KINDS)}")
        if lacking := set(CHART_KINDS[self.kind].split()) - self.encoding.keys():
            raise TypeError(f"The chart {self.title!r} needs a column for {min(lacking)!r}")


@dataclass(frozen=True)
class Study:
    """A checked study document."""

    experts: tuple[str, ...]
    weights: Floats
    items: tuple[Row, ...]
    criteria: tuple[Criterion, ...]
    ratings: Floats
    """Expert × item × criterion × (l, m, u); NaN where an expert gave nothing."""
    settings: Mapping[str, Any]
    warnings: tuple[str, ...]
    pairings: tuple[Pairing, ...] = ()
    pairs: Mapping[str, Floats] = field(default_factory=dict)
    """By pairing: expert × row × column × (l, m, u)."""
    progress: Progress = lambda share, step: None


@dataclass(frozen=True)
class Result:
    tables: Tables
    warnings: Sequence[str] = field(default_factory=tuple)


@dataclass(frozen=True, kw_only=True)
class Method:
    id: str
    title: str
    question: str
    source: str
    answer: str
    """The result in a sentence, with `%(column)s` from the first row of the first table."""
    score: Score
    criteria: tuple[Criterion, ...]
    item_fields: tuple[Parameter, ...]
    settings: tuple[Parameter, ...]
    tables: tuple[Table, ...]
    charts: tuple[Chart, ...]
    compute: Callable[[Study], Result]
    check: Callable[[Study], None] = lambda study: None
    """Refuses, at once, what is wrong only in combination or is too large."""
    own_criteria: OwnCriteria | None = None
    pairings: Callable[[Study], tuple[Pairing, ...]] | None = None
    """What it asks about pairs, given the items, criteria and settings."""
    is_rated: Callable[[Mapping[str, Any]], bool] = lambda item: True
    sequel: Sequel | None = None

    def __post_init__(self) -> None:
        for parts in (self.criteria, self.item_fields, self.settings, self.tables):
            if len({part.id for part in parts}) != len(parts):
                raise TypeError(f"{self.id} declares an id twice")
        columns = {table.id: {each.id for each in table.columns} for table in self.tables}
        for chart in self.charts:
            if not set(chart.encoding.values()) <= columns.get(chart.table, set()):
                raise TypeError(f"{self.id}: the chart {chart.title!r} uses an undeclared column")
        if self.score.column not in columns.get(self.score.table, ()):
            raise TypeError(f"{self.id}: its score is no column of the table {self.score.table!r}")
        filled = set(re.findall(r"%\((\w+)\)", self.answer))
        if not filled or not filled <= {"id", *columns[self.tables[0].id]}:
            raise TypeError(
                f"{self.id}: its answer must name columns of its first table, as %(name)s"
            )
        self.read_settings({})

    def criterion(self, name: str, place: Place = ()) -> Criterion:
        return criterion_named(self.criteria, name, place)

    @property
    def has_panel(self) -> bool:
        return bool(self.criteria or self.pairings)

    def asks(self, criterion: Criterion, item: Mapping[str, Any]) -> bool:
        return criterion.of_child == bool(item.get("parent")) and self.is_rated(item)

    def read_settings(self, given: object) -> dict[str, Any]:
        place = ("settings",)
        settings = read_mapping(given, place)
        known = [setting.id for setting in self.settings]
        for name in settings:
            if name not in known:
                raise unknown(place, "setting", name, known)
        return read_parameters(self.settings, settings, place)


def criterion_named(criteria: Sequence[Criterion], name: str, place: Place = ()) -> Criterion:
    for criterion in criteria:
        if criterion.id == name:
            return criterion
    raise unknown(place, "criterion", name, (each.id for each in criteria))


def plain(values: Any) -> list[Any]:
    """A column as Python values, with None for NaN."""
    values = values.tolist() if isinstance(values, np.ndarray) else values
    return [None if isinstance(each, float) and math.isnan(each) else each for each in values]


def rows(**columns: Any) -> list[Row]:
    """Equally long columns as labelled rows."""
    lines = zip(*map(plain, columns.values()), strict=True)
    return [dict(zip(columns, line, strict=True)) for line in lines]


def labels(items: Sequence[Row]) -> dict[str, list[str]]:
    """The `id` and `name` columns of a table about these items."""
    return {
        "id": [item["id"] for item in items],
        "name": [item["name"] or item["id"] for item in items],
    }


def ranked(items: Sequence[Row], score: Floats, /, **columns: Any) -> list[Row]:
    """A table of these items, the highest score first."""
    ranks = [each or None for each in rank(score).tolist()]
    return by_rank(rows(**labels(items), rank=ranks, **columns))


def by_rank(table: list[Row]) -> list[Row]:
    return sorted(table, key=lambda row: (row["rank"] is None, row["rank"], row["id"]))
