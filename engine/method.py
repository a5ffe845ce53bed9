"""What a method declares. Pages, API and commands are built from this and share its checks."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine.errors import Place, unknown
from engine.fuzzy import Floats, Scale
from engine.headlines import Sentence
from engine.pairs import Pairing
from engine.parameters import Parameter, read_mapping, read_parameters
from engine.ranks import rank

Row = dict[str, Any]
Tables = Mapping[str, list[Row]]
# Called with the share of the work that is done, 0 to 1, and the name of the current step.
Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class Criterion:
    """A question on which experts rate items, with the scale of its answers."""

    id: str
    label: str
    question: str
    scale: Scale
    factor: str = ""
    of_child: bool = False
    """Rated on items that have a `parent`, such as failure modes, and on no others."""
    weight: float = 1
    lower_is_better: bool = False
    worst: float | None = None
    best: float | None = None
    """With these two it is measured: an amount maps linearly onto 0 to 10 between them."""

    @property
    def is_measured(self) -> bool:
        return self.worst is not None


@dataclass(frozen=True)
class OwnCriteria:
    """The rules by which a study may define its own criteria. Each factor needs at least one."""

    factors: Mapping[str, str]
    scales: Mapping[str, Scale]
    """The scale of a criterion that is in no preset, by factor; under "" if there are none."""
    presets: Mapping[str, tuple[Criterion, ...]]
    """Ready-made sets of criteria, by title."""
    has_directions: bool = False
    is_weighted: bool = True
    may_be_measured: bool = False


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
    """Builds its document's sections from this study and its result; empty if nothing follows."""


@dataclass(frozen=True)
class Column:
    """A column of a result table. `digits` is the number of decimals to show."""

    id: str
    label: str
    digits: int | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    """For a column of codes: the words for each, lowest first."""
    names_from: str = ""
    """For a column of ids: the table that has their names."""
    own_words: str = ""
    """For cells that the method words, and the pages translate: "text", "sentences" or "list"."""


@dataclass(frozen=True)
class Table:
    """The declaration of one table in a method's result."""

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
    "before-after": "x x2 y",
    "curves": "x y",
    "diagonal": "x y",
    "graph": "from to weight",
    "heat": "",
    "histogram": "colour x x2 y",
    "line": "x y",
    "lines": "x",
    "matrix": "x y",
    "paths": "",
    "points": "x y",
    "scenarios": "",
    "sides": "colour x y",
    "slopes": "x x2",
    "tornado": "colour x y",
    "zones": "colour x y",
}
"""Each kind of chart, with the channels that it needs. assessments/studies/charts/ draws them."""


@dataclass(frozen=True)
class Chart:
    """A chart of one table. `encoding` names the column behind each channel (x, x2, y, colour…)."""

    kind: str
    title: str
    table: str
    encoding: Mapping[str, str]
    beside: str = ""
    """A second table that it reads: a path diagram's factors, or what each scenario holds."""

    def __post_init__(self) -> None:
        if self.kind not in CHART_KINDS:
            raise TypeError(f"No chart is of the kind {self.kind!r}: {', '.join(CHART_KINDS)}")
        lacking = set(CHART_KINDS[self.kind].split()) - self.encoding.keys()
        if lacking:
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
    """What a method computes: the rows of each declared table, and warnings for the user."""

    tables: Tables
    warnings: Sequence[str] = field(default_factory=tuple)


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method's inputs, outputs and computation. An inconsistent declaration raises TypeError."""

    id: str
    title: str
    question: str
    source: str
    answer: str = ""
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
    advised_settings: Mapping[str, Any] = field(default_factory=dict)
    """For a study that is started in the pages. The defaults keep old documents' results."""
    findings: Callable[[Study, Tables], list[Sentence]] | None = None
    """The sentences that follow `answer`, or replace it. By default, how close the runner-up is.

    It is called only if some item has a score. An older run may lack newer tables and columns.
    """
    phrases: tuple[str, ...] = ()
    """Its own words that stand in a warning in place of a name. The pages translate them."""

    def __post_init__(self) -> None:
        for parts in (self.criteria, self.item_fields, self.settings, self.tables):
            if len({part.id for part in parts}) != len(parts):
                raise TypeError(f"{self.id} declares an id twice")
        columns = {table.id: {column.id for column in table.columns} for table in self.tables}
        for chart in self.charts:
            if not set(chart.encoding.values()) <= columns.get(chart.table, set()):
                raise TypeError(f"{self.id}: the chart {chart.title!r} uses an undeclared column")
        if self.score.column not in columns.get(self.score.table, ()):
            raise TypeError(f"{self.id}: its score is no column of the table {self.score.table!r}")
        filled = set(re.findall(r"%\((\w+)\)", self.answer))
        is_answered = filled or (self.findings and not self.answer)
        if not is_answered or not filled <= {"id", *columns[self.tables[0].id]}:
            raise TypeError(
                f"{self.id}: its answer must name columns of its first table, as %(name)s"
            )
        # A default that fails its own check should fail on import, not in a user's study.
        self.read_settings(self.advised_settings)

    def criterion(self, name: str, place: Place = ()) -> Criterion:
        """Return the method's criterion with this id, or raise InputError."""
        return criterion_named(self.criteria, name, place)

    @property
    def has_panel(self) -> bool:
        """Return whether the method asks experts anything."""
        return bool(self.criteria or self.pairings)

    def asks(self, criterion: Criterion, item: Mapping[str, Any]) -> bool:
        """Return whether experts rate this item on this criterion."""
        if criterion.is_measured and (item.get("amounts") or {}).get(criterion.id) is not None:
            return False
        return criterion.of_child == bool(item.get("parent")) and self.is_rated(item)

    def read_settings(self, given: object) -> dict[str, Any]:
        """Return every setting, checked and with defaults filled in, or raise InputError."""
        place = ("settings",)
        settings = read_mapping(given, place)
        known = [setting.id for setting in self.settings]
        for name in settings:
            if name not in known:
                raise unknown(place, "setting", name, known)
        return read_parameters(self.settings, settings, place)


def criterion_named(criteria: Sequence[Criterion], name: str, place: Place = ()) -> Criterion:
    """Return the criterion with this id, or raise InputError."""
    for criterion in criteria:
        if criterion.id == name:
            return criterion
    raise unknown(place, "criterion", name, (criterion.id for criterion in criteria))


def plain(values: Any) -> list[Any]:
    """Return a column as a list of Python values, with None for NaN."""
    values = values.tolist() if isinstance(values, np.ndarray) else values
    return [None if isinstance(value, float) and math.isnan(value) else value for value in values]


def rows(**columns: Any) -> list[Row]:
    """Turn equally long columns into rows, each a dict of plain values by column name."""
    lines = zip(*map(plain, columns.values()), strict=True)
    return [dict(zip(columns, line, strict=True)) for line in lines]


def labels(items: Sequence[Row]) -> dict[str, list[str]]:
    """Return the `id` and `name` columns of a table about these items."""
    return {
        "id": [item["id"] for item in items],
        "name": [item["name"] or item["id"] for item in items],
    }


def ranked(items: Sequence[Row], score: Floats, /, **columns: Any) -> list[Row]:
    """Return a table of these items with their rank and these columns, the highest score first."""
    ranks = [position or None for position in rank(score).tolist()]
    return by_rank(rows(**labels(items), rank=ranks, **columns))


def by_rank(table: list[Row]) -> list[Row]:
    """Return the rows sorted by rank and then by id, the unranked last."""
    return sorted(table, key=lambda row: (row["rank"] is None, row["rank"], row["id"]))
