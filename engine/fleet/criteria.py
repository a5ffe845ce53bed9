"""What a panel is asked about a device. The bands follow Jamshidi (2017), Tables 6.9 to 6.19."""

from engine.fuzzy import Level, Scale, five_levels, grades
from engine.method import Criterion
from engine.text import gettext_noop as _

FACTORS = {"detection": _("Detection"), "occurrence": _("Occurrence"), "severity": _("Severity")}

# The terms name the chance of detection, so they run against the values.
_DETECTION = Scale(
    0,
    10,
    (
        Level("AC", (1, 1, 2), _("Obvious to anyone")),
        Level("VH", (1, 2, 3), _("An alarm or self-test names it")),
        Level("H", (2, 3, 4), _("An alarm hints; routine checks find it")),
        Level("MH", (3, 4, 5), _("An alarm hints; only a special check finds it")),
        Level("M", (4, 5, 6), _("An alarm hints; routine checks miss it")),
        Level("L", (5, 6, 7), _("Indirect signs; no check finds it")),
        Level("VL", (6, 7, 8), _("No sign; routine checks find it")),
        Level("R", (7, 8, 9), _("No sign; only a special check finds it")),
        Level("VR", (8, 9, 10), _("No sign; routine checks miss it")),
        Level("AU", (9, 10, 10), _("No sign; no check finds it")),
    ),
)
_CHECKING = five_levels(
    _("Fully and automatically"),
    _("Fully, by hand"),
    _("In part, by hand"),
    _("It is not checked"),
    _("No check is known"),
)
_FREQUENCY = five_levels(
    _("Less than once in 10 years"),
    _("Every 2 to 10 years"),
    _("Every 6 to 24 months"),
    _("Every 3 to 6 months"),
    _("More than once in 3 months"),
)
_RECURRENCE = five_levels(
    _("Not within 10 years"),
    _("In 2 to 10 years"),
    _("In 6 to 24 months"),
    _("In 3 to 6 months"),
    _("Within 3 months"),
)
_VISIBILITY = five_levels(
    _("Before any inspection"),
    _("During an inspection"),
    _("Between inspections"),
    _("Only while in use"),
    _("It never shows"),
)
_HARMS = (
    _("Little or no harm"),
    _("Minor injury"),
    _("Moderate injury"),
    _("Long-term injury"),
    _("Death"),
)
_HARM = five_levels(*_HARMS)
_REPAIR = five_levels(
    _("Under an hour"),
    _("An hour to a day"),
    _("1 to 4 days"),
    _("Longer, or outside service"),
    _("It must be replaced"),
)
_LOSS = five_levels(
    _("Under $250"),
    _("$250 to $500"),
    _("$500 to $2,000"),
    _("$2,000 to $5,000"),
    _("$5,000 or more"),
)
_USE_HAZARDS = five_levels(
    *_HARMS,
    values={
        term: (value, value, value)
        for term, value in {"R": 5, "L": 25, "M": 55, "H": 80, "VH": 100}.items()
    },
)
_PERCENT = Scale(0, 100)


def _mode_criterion(name: str, label: str, question: str, scale: Scale) -> Criterion:
    """Return a criterion of failure modes, in the factor that has its initial (D1: detection)."""
    factor = next(factor for factor in FACTORS if factor[0] == name[0].lower())
    return Criterion(name, label, question, scale, factor, of_child=True)


MODE_CRITERIA = (
    _mode_criterion("D1", _("Chance of detection"), _("How would it be noticed?"), _DETECTION),
    _mode_criterion("D2", _("Way of checking"), _("How is it checked for?"), _CHECKING),
    _mode_criterion("O1", _("Frequency"), _("How often does it happen on one device?"), _FREQUENCY),
    _mode_criterion("O2", _("Recurrence"), _("After a repair, when does it return?"), _RECURRENCE),
    _mode_criterion("O3", _("Visibility"), _("When does it show?"), _VISIBILITY),
    _mode_criterion("S1", _("Harm to the patient"), _("What could it do to a patient?"), _HARM),
    _mode_criterion("S2", _("Harm to staff"), _("What could it do to staff?"), _HARM),
    _mode_criterion("S3", _("Repair time"), _("How long does the repair take?"), _REPAIR),
    _mode_criterion("S4", _("Cost"), _("What does one failure cost?"), _LOSS),
)

DEVICE_CRITERIA = (
    Criterion("age", _("Age"), _("How worn is it, from 0 (new) to 100?"), _PERCENT),
    Criterion("use_hazards", _("Use hazards"), _("What could a use error do?"), _USE_HAZARDS),
    Criterion("utilization", _("Utilization"), _("How busy is it, from 0 to 100?"), _PERCENT),
    Criterion(
        "availability",
        _("Lack of spares"),
        _("How hard is it to do without, from 0 to 100 (no other device)?"),
        _PERCENT,
    ),
    Criterion("recalls", _("Recalls"), _("How serious are its recalls, from 0 to 100?"), _PERCENT),
    Criterion(
        "function",
        _("Function"),
        _("How vital is it, from 0 to 100 (life support)?"),
        _PERCENT,
    ),
    Criterion(
        "tools",
        _("Tools"),
        _("Which tools does its maintenance need?"),
        grades(_("Any general tools"), _("Particular general tools"), _("Special tools")),
    ),
    Criterion(
        "materials",
        _("Materials"),
        _("Which parts and materials?"),
        grades(_("Nothing special"), _("Special ones"), _("From the manufacturer only")),
    ),
    Criterion(
        "skills",
        _("Skills"),
        _("Which skills?"),
        grades(_("Nothing special"), _("A trained technician"), _("A specialist")),
    ),
)

MODE_IDS = tuple(criterion.id for criterion in MODE_CRITERIA)
DEVICE_IDS = tuple(criterion.id for criterion in DEVICE_CRITERIA)
# These must stay last in DEVICE_CRITERIA: `intensities_by_expert` finds them by position.
MAINTENANCE_IDS = DEVICE_IDS[-3:]
FACTOR_CRITERIA = {
    factor: tuple(criterion.id for criterion in MODE_CRITERIA if criterion.factor == factor)
    for factor in FACTORS
}

DIMENSIONS = {
    **{
        criterion.id: criterion.label
        for criterion in DEVICE_CRITERIA
        if criterion.id not in MAINTENANCE_IDS
    },
    "maintenance": _("Maintenance needs"),
}
