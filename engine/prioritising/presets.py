"""Criteria to start from, in this project's words."""

from engine.fuzzy import five_levels
from engine.method import Criterion
from engine.text import gettext_noop as _

SCALE = five_levels(_("Very low"), _("Low"), _("Moderate"), _("High"), _("Very high"))
_CHANGE = five_levels(_("Not at all"), _("A little"), _("Markedly"), _("Greatly"), _("Completely"))

# Jamshidi (2017), Tables 7.4, 7.7 and 7.9.
GUIDELINES = (
    Criterion(
        "C1",
        _("Patients affected"),
        _("How many patients does it bear on in a year?"),
        five_levels(
            _("Up to 5,000"), _("Up to 10,000"), _("Up to 15,000"), _("Up to 20,000"), _("More")
        ),
        weight=0.088,
    ),
    Criterion(
        "C2",
        _("Pace of the field"),
        _("How fast does new evidence appear?"),
        five_levels(_("Very slowly"), _("Slowly"), _("Steadily"), _("Fast"), _("Very fast")),
        weight=0.115,
    ),
    Criterion(
        "C3",
        _("Ease of updating"),
        _("What would an update cost, in US dollars?"),
        five_levels(
            _("Over 200,000"),
            _("Up to 200,000"),
            _("Up to 150,000"),
            _("Up to 100,000"),
            _("Up to 50,000"),
        ),
        weight=0.103,
    ),
    Criterion(
        "C4",
        _("Gain for public health"),
        _("How much would public health gain?"),
        SCALE,
        weight=0.093,
    ),
    Criterion(
        "C5",
        _("Feedback from use"),
        _("How weighty is the feedback on its use?"),
        SCALE,
        weight=0.098,
    ),
    Criterion(
        "C6",
        _("Outgrown questions"),
        _("How far has care moved past its questions?"),
        _CHANGE,
        weight=0.104,
    ),
    Criterion(
        "C7",
        _("Time since its review"),
        _("When was it last reviewed?"),
        five_levels(
            _("Within a year"),
            _("2 years ago"),
            _("3 years ago"),
            _("4 years ago"),
            _("Longer ago"),
        ),
        weight=0.098,
    ),
    Criterion(
        "C8",
        _("Loss of relevance"),
        _("How much of it still applies?"),
        five_levels(_("Over 80%"), _("Up to 80%"), _("Up to 60%"), _("Up to 40%"), _("Up to 20%")),
        weight=0.104,
    ),
    Criterion(
        "C9",
        _("Bearing on access to care"),
        _("How much does funding rest on it?"),
        SCALE,
        weight=0.096,
    ),
    Criterion(
        "C10",
        _("Risk of being out of date"),
        _("How likely is it to be out of date?"),
        five_levels(_("Up to 20%"), _("Up to 40%"), _("Up to 60%"), _("Up to 80%"), _("More")),
        weight=0.101,
    ),
)
# Tables 7.4, 7.8 and 7.10.
EVIDENCE = (
    Criterion(
        "N1",
        _("New interventions"),
        _("Have the available interventions changed?"),
        _CHANGE,
        weight=0.139,
    ),
    Criterion(
        "N2",
        _("Benefits and harms"),
        _("Has the balance of benefit and harm changed?"),
        _CHANGE,
        weight=0.144,
    ),
    Criterion(
        "N3", _("Outcomes that matter"), _("Do other outcomes matter now?"), _CHANGE, weight=0.125
    ),
    Criterion(
        "N4",
        _("Best practice"),
        _("Has the evidence for today’s practice changed?"),
        _CHANGE,
        weight=0.118,
    ),
    Criterion("N5", _("Values"), _("Are the outcomes valued differently?"), _CHANGE, weight=0.109),
    Criterion("N6", _("Resources"), _("Have the resources for care changed?"), _CHANGE, weight=0.1),
    Criterion(
        "N7", _("Quality of the evidence"), _("How good is the new evidence?"), SCALE, weight=0.131
    ),
    Criterion(
        "N8",
        _("Strength of the evidence"),
        _("How strong is the new evidence?"),
        SCALE,
        weight=0.133,
    ),
)
# From no source, hence the equal weights.
PURCHASE = (
    Criterion("fit", _("Clinical fit"), _("How well does it meet the clinical need?"), SCALE),
    Criterion("safety", _("Safety record"), _("How good is its safety record?"), SCALE),
    Criterion("reliability", _("Reliability"), _("How reliable is it?"), SCALE),
    Criterion("usability", _("Ease of use"), _("How easy is it to use and to clean?"), SCALE),
    Criterion(
        "support", _("Service and parts"), _("How good is the supply of service and parts?"), SCALE
    ),
    Criterion(
        "cost",
        _("Cost over its life"),
        _("How high is its cost over its life?"),
        SCALE,
        lower_is_better=True,
    ),
)
