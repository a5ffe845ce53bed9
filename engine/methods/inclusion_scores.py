"""The scores by which most hospitals decide what goes on a maintenance schedule.

Fennigkoh and Smith (1989), ASHE, and Wang and Levenson, as Jamshidi (2017, 6.3.2) gives them.
"""

import numpy as np

from engine.fuzzy import Floats, Scale, centroid, grades, pool
from engine.headlines import Amount, Sentence, naming, runner_up
from engine.method import (
    Chart,
    Column,
    Criterion,
    Method,
    Result,
    Score,
    Study,
    Table,
    Tables,
    by_rank,
    labels,
    rows,
)
from engine.parameters import Number
from engine.ranks import rank, reaches
from engine.text import gettext_noop as _

_AMOUNT = grades(_("Minimal"), _("Below average"), _("Average"), _("Above average"), _("Extensive"))
CRITERIA = (
    Criterion(
        "function",
        _("Function"),
        _("What is it for?"),
        grades(
            _("Other patient-related use"),
            _("Computing"),
            _("Laboratory accessory"),
            _("Laboratory analysis"),
            _("Other monitoring or diagnosis"),
            _("Surgical or intensive-care monitoring"),
            _("Physical therapy or treatment"),
            _("Surgery or intensive care"),
            _("Life support"),
            first=2,
        ),
    ),
    Criterion(
        "physical_risk",
        _("Physical risk"),
        _("What could its failure cause?"),
        grades(
            _("Nothing of note"),
            _("Damage to equipment"),
            _("Wrong therapy or diagnosis"),
            _("Injury"),
            _("Death"),
        ),
    ),
    Criterion(
        "maintenance", _("Maintenance needs"), _("How much maintenance does it need?"), _AMOUNT
    ),
    Criterion(
        "failure_likelihood", _("Likelihood of failure"), _("How prone is it to fail?"), _AMOUNT
    ),
    Criterion(
        "environment", _("Environment"), _("How demanding is the place where it is used?"), _AMOUNT
    ),
    Criterion(
        "mission",
        _("Mission"),
        _("How much does the hospital depend on it, from 1 to 10?"),
        Scale(1, 10),
    ),
    Criterion("utilization", _("Utilization"), _("How busy is it, from 0 to 100?"), Scale(0, 100)),
)


def equipment_management(function: Floats, physical_risk: Floats, maintenance: Floats) -> Floats:
    """Return Fennigkoh and Smith's equipment management number, 4 to 20."""
    return function + physical_risk + maintenance


def compute(study: Study) -> Result:
    """Give each device the three scores, and rank by Fennigkoh and Smith's."""
    cells = pool(centroid(study.ratings), study.weights)
    function, risk, maintenance, likelihood, environment, mission, utilization = cells.T
    em = equipment_management(function, risk, maintenance)
    # As objects, the answers stay true or false beside the NaN of an unrated device.
    included = reaches(em, study.settings["threshold"]).astype(object)
    table = rows(
        **labels(study.items),
        rank=[position or None for position in rank(em).tolist()],
        em=em,
        included=np.where(np.isnan(em), np.nan, included),
        ashe=function + risk + (maintenance + likelihood + environment) / 3,
        emr=utilization / 100 * (mission + 2 * maintenance) + 2 * risk,
    )
    warnings = [
        _("%(name)s has no rank: it needs function, physical_risk and maintenance.")
        % {"name": row["name"]}
        for row in table
        if row["em"] is None
    ]
    return Result({"ranking": by_rank(table)}, warnings)


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the devices that the scores put on a schedule, and those that they leave off."""
    ranking = tables["ranking"]
    included = [row for row in ranking if row["included"]]
    highest = Sentence(
        _("“%(name)s” scores highest, with %(em)s of 20."),
        {"name": ranking[0]["name"], "em": Amount(ranking[0]["em"], 1)},
    )
    left_off = _("The scores leave off %(names)s. That is no evidence that they can go without.")
    return [
        *naming(_("Put %(names)s on a schedule."), included),
        highest,
        *runner_up(ranking, "em", 1),
        *naming(left_off, [row for row in ranking if row["included"] is False]),
    ]


METHOD = Method(
    id="inclusion-scores",
    title=_("Inclusion scores"),
    question=_("Which devices would the usual scores put on a schedule?"),
    source=_("Fennigkoh and Smith (1989); Jamshidi (2017), section 6.3.2"),
    findings=findings,
    score=Score("em", 20),
    criteria=CRITERIA,
    item_fields=(),
    settings=(Number(id="threshold", label=_("Included from"), default=12, low=4, high=20),),
    tables=(
        Table(
            "ranking",
            _("Devices"),
            (
                Column("rank", _("Rank")),
                Column("name", _("Device")),
                Column("em", _("Fennigkoh-Smith"), 1),
                Column("included", _("Included")),
                Column("ashe", _("ASHE"), 1),
                Column("emr", _("Wang-Levenson"), 1),
            ),
        ),
    ),
    charts=(Chart("bars", _("Fennigkoh-Smith scores"), "ranking", {"x": "em", "y": "name"}),),
    compute=compute,
)
