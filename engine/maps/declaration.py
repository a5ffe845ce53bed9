"""The scale, settings, tables and charts that every method with a map declares."""

from collections.abc import Mapping
from dataclasses import replace

from engine.fuzzy import FIVE_TERMS, Level, Scale
from engine.maps.learning import LearningSettings
from engine.method import Chart, Column, Table
from engine.pairs import Pairing
from engine.parameters import Number, Parameter
from engine.references import ItemRanges
from engine.text import gettext_noop as _

MAX_CONCEPTS = 200
_STRENGTHS = {
    "VH": (_("Raises it very strongly"), _("Lowers it very strongly")),
    "H": (_("Raises it strongly"), _("Lowers it strongly")),
    "M": (_("Raises it moderately"), _("Lowers it moderately")),
    "L": (_("Raises it a little"), _("Lowers it a little")),
    "R": (_("Raises it very little"), _("Lowers it very little")),
}


def negated(level: Level, label: str = "") -> Level:
    """Return the level of the same strength and the opposite sign."""
    low, mid, high = level.value
    term = f"-{level.term}" if isinstance(level.term, str) else -level.term
    return Level(term, (-high, -mid, -low), label or str(term))


_RAISING = [Level(term, FIVE_TERMS[term], words[0]) for term, words in _STRENGTHS.items()]
ARC_SCALE = Scale(
    -10,
    10,
    (
        *_RAISING,
        Level(0, (0, 0, 0), _("No influence")),
        *(negated(level, _STRENGTHS[str(level.term)][1]) for level in reversed(_RAISING)),
    ),
    {"VL": "R", "-VL": "-R", "0": 0},
)


def arcs_between(
    concepts: Mapping[str, str], title: str = _("Draw the map"), scale: Scale = ARC_SCALE
) -> Pairing:
    """Return the pairing that asks for the arcs between these concepts, given as names by id."""
    return Pairing(
        id="arcs",
        title=title,
        question=_("What does more of %(first)s do to %(second)s?"),
        scale=scale,
        rows=concepts,
        columns=concepts,
        is_map=True,
    )


DYNAMICS = (
    Number(
        id="anchor",
        label=_("Anchor"),
        help=_("0 to 1: how much of its own rating a concept keeps. At 0 only the arcs count."),
        default=0.5,
        high=1,
    ),
    Number(
        id="steepness",
        label=_("Steepness"),
        help=_("How sharply a concept answers to what acts on it."),
        default=1,
        high=100,
        positive=True,
    ),
)
LEARNING = (
    Number(
        id="learning_rate",
        label=_("Hebbian learning rate"),
        default=LearningSettings.learning_rate,
        high=1,
    ),
    Number(id="decay", label=_("Hebbian decay"), default=LearningSettings.decay, high=1),
    Number(
        id="population",
        label=_("Population"),
        default=LearningSettings.population,
        low=4,
        high=200,
        whole=True,
    ),
    Number(
        id="generations",
        label=_("Most generations"),
        default=LearningSettings.generations,
        high=5000,
        whole=True,
    ),
    Number(id="mutation", label=_("Mutation"), default=LearningSettings.mutation, high=2),
    Number(id="crossover", label=_("Crossover"), default=LearningSettings.crossover, high=1),
    Number(id="seed", label=_("Seed"), default=LearningSettings.seed, high=2**63 - 1, whole=True),
)


def map_settings(kinds: tuple[str, ...] = ()) -> tuple[Parameter, ...]:
    """Return the settings of a map that can learn. Only items of these `kinds` may have a range."""
    ranges = ItemRanges(
        id="ranges",
        label=_("Desired ranges"),
        help=_(
            "Optional, from 0 to 1. The strengths of the arcs are then learnt, so that these "
            "concepts come to rest in their ranges, and the result uses the learnt map."
        ),
        kinds=kinds,
    )
    return (*DYNAMICS, ranges, *(replace(setting, needs=ranges.id) for setting in LEARNING))


NAME = Column("name", _("Concept"))
START = Column("start", _("At the start"), 3)
STEADY = Column("steady", _("At rest"), 3)
REACH = Column("reach", _("Reach"), 1)
ARC_COLUMNS = (
    Column("from", _("From"), names_from="concepts"),
    Column("to", _("To"), names_from="concepts"),
    Column("weight", _("The panel’s strength"), 2),
)
_OUTCOMES = {
    "settled": _("Comes to rest"),
    "cycle": _("Goes round in a cycle"),
    "no-convergence": _("Does not come to rest"),
}
TABLES = (
    Table(
        "targets",
        _("Desired ranges"),
        (
            NAME,
            Column("low", _("From"), 3),
            Column("high", _("To"), 3),
            Column("before", _("Before learning"), 3),
            Column("after", _("After learning"), 3),
            Column("reached", _("Reached")),
        ),
        is_key=True,
    ),
    Table(
        "effects",
        _("Effect of each scenario"),
        (Column("name", _("Scenario")),),
        by_row_of="concepts",
    ),
    Table(
        "held",
        _("What each scenario holds"),
        (
            Column("scenario", _("Scenario"), names_from="effects"),
            Column("concept", _("Concept"), names_from="concepts"),
            Column("level", _("Held at"), 2),
        ),
    ),
    Table("concepts", _("Concepts"), (NAME, Column("group", _("Group")), START, STEADY, REACH)),
    Table("influence", _("Influence, row on column"), (NAME,), by_row_of="concepts"),
    Table(
        "arcs",
        _("Arcs"),
        (
            *ARC_COLUMNS,
            Column("hebbian", _("After Hebbian learning"), 2),
            Column("learned", _("After evolution"), 2),
        ),
    ),
    Table(
        "outcomes",
        _("Convergence"),
        (
            Column("name", _("Scenario")),
            Column("outcome", _("Outcome"), words=_OUTCOMES),
            Column("steps", _("Steps"), 0),
            Column("period", _("Length of the cycle"), 0),
        ),
    ),
    Table(
        "course",
        _("The undisturbed map, step by step"),
        (Column("step", _("Step"), 0),),
        by_row_of="concepts",
    ),
    Table(
        "learning",
        _("Learning"),
        (
            Column("generation", _("Generation"), 0),
            Column("miss", _("Distance from the ranges"), 4),
        ),
    ),
)
GRAPH = Chart("graph", _("The map"), "arcs", {"from": "from", "to": "to", "weight": "weight"})
CHARTS = (
    Chart("bars", _("What drives the others"), "concepts", {"x": "reach", "y": "name"}),
    GRAPH,
    Chart("scenarios", _("What if: %(name)s"), "effects", {}, beside="held"),
    Chart("heat", _("What each scenario adds to each concept"), "effects", {}, beside="held"),
    Chart("lines", _("How the map comes to rest"), "course", {"x": "step"}),
    Chart("line", _("Learning"), "learning", {"x": "generation", "y": "miss"}),
    Chart("diagonal", _("Arcs before and after learning"), "arcs", {"x": "weight", "y": "learned"}),
)
