"""What an app above this one adds to the dashboard, the report and the demo."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from assessments.models import Approval, Run
from riskweb.accounts.access import Actor
from riskweb.accounts.models import User
from riskweb.accounts.scope import Scope
from riskweb.documents.model import Section


@dataclass(frozen=True)
class Step:
    """A sentence on the dashboard, with the label and the address of its button."""

    text: str
    label: str = ""
    address: str = ""


@dataclass(frozen=True)
class ReportPart:
    """Sections for a run's report."""

    sections: Sequence[Section]
    months: Mapping[int, float]
    """By device, the interval that the inventory is to show in place of the register's."""


STEPS: list[Callable[[User, Run], Iterable[Step]]] = []
"""Each gives a person's next steps for the current run."""

REPORT_PARTS: list[Callable[[Run, Approval | None, Scope], ReportPart]] = []

AFTER_THE_DEMO: list[Callable[[Actor, Run], None]] = []
"""Each adds to the invented hospital, once it has its run."""
