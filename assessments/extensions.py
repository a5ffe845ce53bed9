"""What an app above this one adds to the dashboard, the report and the demo."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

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
    posts: bool = False
    """Whether the button does the step at once, and does not only lead to its page."""


@dataclass
class FirstPage:
    """What the report's first page says. Each part of the report adds its own."""

    headline: list[str] = field(default_factory=list)
    tiles: list[tuple[str, str]] = field(default_factory=list)
    """Each is a figure and its label."""
    decisions: dict[str, str] = field(default_factory=dict)
    attention: list[str] = field(default_factory=list)
    provisional: list[str] = field(default_factory=list)
    signed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def joined(cls, pages: Iterable["FirstPage"]) -> "FirstPage":
        """Return one page with what each of these says, in their order."""
        whole = cls()
        for page in pages:
            whole.headline += page.headline
            whole.tiles += page.tiles
            whole.decisions |= page.decisions
            whole.attention += page.attention
            whole.provisional += page.provisional
            whole.signed |= page.signed
        return whole


@dataclass(frozen=True)
class ReportPart:
    """What is added to a run's report."""

    sections: Sequence[Section]
    """Appendices among them go to the end."""
    first_page: FirstPage
    months: Mapping[int, float]
    """By device, the interval that the inventory is to show in place of the register's."""
    is_alternative: Mapping[int, bool | None]
    """By device, whether its tasks or interval depart from the manufacturer's, if that is known."""


STEPS: list[Callable[[User, Run], Iterable[Step]]] = []
"""Each gives a person's next steps for the current run."""

ATTENTION: list[Callable[[User], Iterable[Step]]] = []
"""Each gives what needs this person's attention today, the most pressing first."""

REPORT_PARTS: list[Callable[[Run, Approval | None, Scope], ReportPart]] = []

DEMO_RECORDS: list[Callable[[Actor], None]] = []
"""Each adds to the invented hospital's records, before it is ranked."""

AFTER_THE_DEMO: list[Callable[[Actor, Run], None]] = []
"""Each adds to the invented hospital, once it has its run."""
