"""Risk from a life model and the losses of a failure. Jamshidi (2017), section 6.2."""

import numpy as np

from engine.fleet.criteria import DEVICE_CRITERIA, MAINTENANCE_IDS
from engine.fmea import items, marks, scales
from engine.fmea.advice import action_on
from engine.fuzzy import Floats, centroid, pool
from engine.headlines import Amount, Sentence, runner_up
from engine.method import Chart, Column, Criterion, Method, Result, Score, Study, Table, Tables
from engine.parameters import Number, Weights
from engine.text import gettext_noop as _

_MOST = 10**15
_COSTS = (
    Number(id="fixed_cost", label=_("Fixed cost of a failure"), high=_MOST),
    Number(id="downtime_hours", label=_("Hours out of service"), high=_MOST, unit="hour"),
    Number(id="hourly_cost", label=_("Cost of an hour’s work"), high=_MOST),
    Number(id="delay_loss_per_hour", label=_("Loss from an hour’s delayed care"), high=_MOST),
)
# What a warning may say that an item lacks, beside the codes of fields.
LACKING_LOSS = _("a cost or a downtime")
LACKING_RESOURCES = _("one expert’s tools, materials and skills")


def _losses(study: Study) -> Floats:
    """Return the loss from one failure of each item; NaN with neither a fixed cost nor downtime."""
    costs = np.array([items.field(study, cost.id) for cost in _COSTS])
    is_unknown = np.isnan(costs[:2]).all(axis=0)
    fixed, hours, hourly, delay = np.nan_to_num(costs)
    return np.where(is_unknown, np.nan, fixed + hours * (hourly + delay))


def compute(study: Study) -> Result:
    """Rank the items by the cube root of their chance of failure times its consequence."""
    answers = centroid(study.ratings)
    patient = pool(answers[..., 0], study.weights)
    # Tools, materials and skills are each graded 1 to 3, so 27 is their highest product.
    resources = pool(answers[..., 1:].prod(axis=2) / 27, study.weights)
    shape = items.field(study, "shape")
    scale = items.field(study, "scale")
    # A power that overflows gives a probability of 1, which is right.
    with np.errstate(over="ignore"):
        probability = -np.expm1(-((study.settings["horizon"] / scale) ** shape))
    # 1 to the power of NaN is 1.
    probability[np.isnan(shape)] = np.nan
    loss = _losses(study)
    highest_loss = np.nan_to_num(loss).max()
    parts = np.array([patient / 10, resources, loss / (highest_loss or 1)])
    weights = np.array(list(study.settings["weights"].values()))
    consequence = weights @ parts / weights.sum()
    index = np.cbrt(probability * consequence)
    ranking = items.ranking(
        study,
        index,
        probability=probability,
        patient=patient,
        resources=resources,
        loss=loss,
        consequence=consequence,
        risk_index=index,
        severe=marks.severe(study, [0]),
        disputed=marks.half_the_scale_apart(
            centroid(marks.own_answers(study))[..., 0], study.criteria[0].scale
        ),
    )
    needed = {
        "shape": shape,
        "scale": scale,
        LACKING_LOSS: loss,
        "patient": patient,
        LACKING_RESOURCES: resources,
    }
    return Result({"ranking": ranking}, items.incomplete_warnings(study, needed))


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the failure to prevent first, how likely and costly it is, and what is planned."""
    first = tables["ranking"][0]
    answer = Sentence(
        _("Prevent “%(name)s” first. Its risk index is %(index)s out of 1."),
        {"name": first["name"], "index": Amount(first["risk_index"], 2)},
    )
    stakes = Sentence(
        _("Its chance within %(months)s months is %(chance)s%%, and it costs %(loss)s each time."),
        {
            "chance": Amount(100 * first["probability"]),
            "months": study.settings["horizon"],
            "loss": Amount(first["loss"]),
        },
    )
    return [answer, stakes, action_on(study, first), *runner_up(tables["ranking"], "risk_index", 2)]


_PARTS = {"patient": _("Harm to the patient"), "resources": _("Resources"), "loss": _("Loss")}
METHOD = Method(
    id="hfmea",
    title=_("FMEA from failure history"),
    question=_("What do our repair records say is most at risk?"),
    source=_("Jamshidi (2017), section 6.2"),
    findings=findings,
    score=Score("risk_index", 1),
    criteria=(
        Criterion(
            "patient", _PARTS["patient"], _("What could it do to a patient?"), scales.TEN_STEPS["S"]
        ),
        *(criterion for criterion in DEVICE_CRITERIA if criterion.id in MAINTENANCE_IDS),
    ),
    item_fields=(
        items.GROUP,
        Number(id="shape", label=_("Weibull shape"), positive=True),
        Number(id="scale", label=_("Weibull scale, in months"), positive=True, unit="month"),
        *_COSTS,
        *items.ACTION_FIELDS,
    ),
    settings=(
        Number(id="horizon", label=_("Horizon, in months"), default=12, positive=True),
        Weights(
            id="weights",
            label=_("Weights of the consequences"),
            labels=_PARTS,
            default={"patient": 0.5958, "resources": 0.1958, "loss": 0.2084},
        ),
    ),
    tables=(
        Table(
            "ranking",
            _("Ranking"),
            (
                *items.LEAD,
                Column("probability", _("Chance of failure"), 2),
                Column("patient", _PARTS["patient"], 1),
                Column("resources", _PARTS["resources"], 2),
                Column("loss", _PARTS["loss"], 0),
                Column("consequence", _("Consequence"), 2),
                Column("risk_index", _("Risk index"), 3),
                *marks.COLUMNS,
            ),
        ),
    ),
    charts=(
        Chart("bars", _("The highest risks"), "ranking", {"x": "risk_index", "y": "name"}),
        Chart(
            "points",
            _("Chance and consequence"),
            "ranking",
            {"x": "consequence", "y": "probability"},
        ),
    ),
    phrases=(LACKING_LOSS, LACKING_RESOURCES),
    compute=compute,
)
