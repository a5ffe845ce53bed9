"""The sub-criteria and weights that the papers use, in this project's words."""

from dataclasses import replace

from engine.fuzzy import Scale, grades
from engine.method import Criterion
from engine.text import gettext_noop as _

ONE_TO_FIVE = grades(_("Remote"), _("Low"), _("Moderate"), _("High"), _("Very high"))
_ONE_TO_TEN = grades(
    _("Least"),
    _("Very low"),
    _("Low"),
    _("Rather low"),
    _("Just below the middle"),
    _("Just above the middle"),
    _("Rather high"),
    _("High"),
    _("Very high"),
    _("Most"),
)
# A grey FMEA may give severity and detection as amounts of money instead.
_ONE_TO_TEN_OR_MONEY = replace(_ONE_TO_TEN, low=0, high=10**15)
GREY_SCALES = {"S": _ONE_TO_TEN_OR_MONEY, "O": _ONE_TO_TEN, "D": _ONE_TO_TEN_OR_MONEY}

_MONTHS = grades(
    _("Over 2 years"),
    _("1 to 2 years"),
    _("6 to 12 months"),
    _("1 to 6 months"),
    _("Under a month"),
)
_DAYS = grades(
    _("Over 2 months"),
    _("1 to 2 months"),
    _("A week to a month"),
    _("3 to 6 days"),
    _("Under 3 days"),
)
_HARM = grades(_("Little or none"), _("Minor"), _("Moderate"), _("Severe"), _("Death"))
_STAFF = grades(_("None"), _("Minor"), _("Moderate"), _("Serious"), _("Very serious"))


def _criterion(name: str, weight: float, label: str, scale: Scale | None = None) -> Criterion:
    """Return a criterion of the factor with which its code begins, by default on the grey scale."""
    factor = name[0]
    return Criterion(name, label, label, scale or GREY_SCALES[factor], factor, weight=weight)


# Tavakoli et al. (2025), Tables 5 to 7 and 16 to 18.
SIXTEEN = (
    _criterion(
        "O1",
        0.3148588,
        _("When it shows"),
        grades(
            _("Before an inspection"),
            _("During an inspection"),
            _("Between inspections"),
            _("Only in use"),
            _("Never"),
        ),
    ),
    _criterion("O2", 0.09515465, _("Time between failures, normally"), _MONTHS),
    _criterion("O3", 0.291789, _("Time between failures, in a pandemic"), _DAYS),
    _criterion("O4", 0.1441147, _("Time until it returns, normally"), _MONTHS),
    _criterion("O5", 0.1540829, _("Time until it returns, in a pandemic"), _DAYS),
    _criterion(
        "D1",
        0.229243,
        _("Chance that it is noticed"),
        grades(_("High"), _("Good"), _("Likely"), _("Fair"), _("Little or none")),
    ),
    _criterion(
        "D2",
        0.3460532,
        _("How it is checked for"),
        grades(
            _("Automatically"),
            _("By hand"),
            _("Usually, not always"),
            _("No check, but it shows"),
            _("Not at all"),
        ),
    ),
    _criterion(
        "D3",
        0.2265062,
        _("Cost of finding it"),
        grades(
            _("Under $100"),
            _("$100 to $200"),
            _("$200 to $500"),
            _("$500 to $750"),
            _("$750 or more"),
        ),
    ),
    _criterion(
        "D4",
        0.1115224,
        _("Time to find it"),
        grades(
            _("Under an hour"),
            _("An hour to a working day"),
            _("1 to 3 working days"),
            _("3 to 5 working days"),
            _("5 working days or more"),
        ),
    ),
    _criterion(
        "D5",
        0.08667522,
        _("Accuracy of the check"),
        grades(_("80% or more"), _("60% to 80%"), _("40% to 60%"), _("20% to 40%"), _("Under 20%")),
    ),
    _criterion("S1", 0.09662019, _("Injury to the patient"), _HARM),
    _criterion("S2", 0.1029543, _("Infection of the patient"), _HARM),
    _criterion("S3", 0.2250613, _("Risk to operators, normally"), _STAFF),
    _criterion("S4", 0.1232335, _("Risk to operators, in a pandemic"), _STAFF),
    _criterion(
        "S5",
        0.318782,
        _("Time to repair"),
        grades(
            _("Under an hour"),
            _("An hour to a day"),
            _("1 to 4 days"),
            _("Longer"),
            _("It must be replaced"),
        ),
    ),
    _criterion(
        "S6",
        0.1333488,
        _("Loss, as a share of the device’s price"),
        grades(_("Under 10%"), _("10% to 20%"), _("20% to 30%"), _("30% to 60%"), _("60% or more")),
    ),
)

# Abbasgholizadeh Rahimi et al. (2013), Tables 1 and 7.
NINETEEN = (
    _criterion("S1", 5, _("Size of the impact")),
    _criterion("S2", 5, _("How central the process is")),
    _criterion("S3", 1, _("How typical the failure is")),
    _criterion("S4", 3, _("How far it reaches")),
    _criterion("S5", 5, _("The patient’s part in the process")),
    _criterion("S6", 1, _("Contact with the patient")),
    _criterion("S7", 5, _("Nearness to the point of care")),
    _criterion("S8", 5, _("Ties to other processes")),
    _criterion("S9", 3, _("Risk of a bottleneck")),
    _criterion("S10", 1, _("Difficulty of containing it")),
    _criterion("S11", 1, _("Resources that it ties up")),
    _criterion("O1", 5, _("Frequency")),
    _criterion("O2", 3, _("Tendency to return")),
    _criterion("O3", 5, _("Visibility to the patient")),
    _criterion("O4", 1, _("Whether it alone stops the service")),
    _criterion("D1", 5, _("Chance of missing it")),
    _criterion("D2", 3, _("Lack of routine checks")),
    _criterion("D3", 5, _("Reliance on patients to notice it")),
    _criterion("D4", 3, _("Difficulty of checking in advance")),
)

# Jamshidi (2017), chapter 5.
EIGHT = (
    _criterion("S1", 5, _("Size of the impact")),
    _criterion("S2", 5, _("How far it reaches")),
    _criterion("S3", 3, _("Ties to other risks")),
    _criterion("O1", 5, _("Frequency")),
    _criterion("O2", 3, _("Tendency to return")),
    _criterion("O3", 4, _("Visibility to the user")),
    _criterion("D1", 5, _("Chance of missing it")),
    _criterion("D2", 3, _("Lack of routine checks")),
)
