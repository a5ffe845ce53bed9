"""Risk from a life model and the losses of a failure. Jamshidi (2017), section 6.2."""

import numpy as np

from engine.fleet.criteria import DEVICE_CRITERIA, MAINTENANCE_IDS
from engine.fmea import items, rpn
from engine.fuzzy import centroid, pool
from engine.method import Chart, Column, Criterion, Method, Result, Score, Study, Table
from engine.parameters import Number, Weights
from engine.text import gettext_noop as _

_MOST = 10**15
_COSTS = (
    Number(id="fixed_cost", label=_("Fixed cost of a failure"), high=_MOST),
    Number(id="downtime_hours", label=_("Hours out of service"), high=_MOST, unit="hour"),
    Number(id="hourly_cost", label=_("Cost of an hour’s work"), high=_MOST),
    Number(id="delay_loss_per_hour", label=_("Loss from an hour’s delayed care"), high=_MOST),
)


def compute(study: Study) -> Result:
    answers = centroid(study.ratings)
    patient = pool(answers[..., 0], study.weights)
    resources = pool(answers[..., 1:].prod(axis=2) / 27, study.weights)
    shape, scale = items.field(study, "shape"), items.field(study, "scale")
    with np.errstate(over="ignore"):
        probability = -np.expm1(-((study.settings["horizon"] / scale) ** shape))
    # 1 to the power of NaN is 1.
    probability[np.isnan(shape)] = np.nan
    costs = np.array([items.field(study, each.id) for each in _COSTS])
    fixed, hours, hourly, delay = np.nan_to_num(costs)
    loss = np.where(np.isnan(costs[:2]).all(axis=0), np.nan, fixed + hours * (hourly + delay))
    parts = np.array([patient / 10, resources, loss / (np.nan_to_num(loss).max() or 1)])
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
    )
    needed = {
        "shape": shape,
        "scale": scale,
        "a cost or a downtime": loss,
        "patient": patient,
        "one expert’s tools, materials and skills": resources,
    }
    return Result({"ranking": ranking}, items.incomplete(study, needed))


_PARTS = {"patient": _("Harm to the patient"), "resources": _("Resources"), "loss": _("Loss")}
METHOD = Method(
    id="hfmea",
    title=_("FMEA from failure history"),
    question=_("What do our repair records say is most at risk?"),
    source="Jamshidi (2017), section 6.2",
    answer=_(
        "%(name)s comes first, with a risk index of %(risk_index).2f. Its chance of failing "
        "within the horizon is %(probability).2f."
    ),
    score=Score("risk_index", 1),
    criteria=(
        Criterion(
            "patient", _PARTS["patient"], _("What could it do to a patient?"), rpn.TEN_STEPS["S"]
        ),
        *(each for each in DEVICE_CRITERIA if each.id in MAINTENANCE_IDS),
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
                *(
                    Column(name, _PARTS[name], digits)
                    for name, digits in zip(_PARTS, (1, 2, 0), strict=True)
                ),
                Column("consequence", _("Consequence"), 2),
                Column("risk_index", _("Risk index"), 3),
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
    compute=compute,
)
