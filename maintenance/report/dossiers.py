"""The file of one group on an alternative programme: what a surveyor asks about it."""

from collections import Counter, defaultdict
from datetime import date

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from assessments.models import Addition, Approval, DeviceResult, Run
from assessments.results.labels import GUARDS, STRATEGIES, ZONES
from maintenance.models import TasksBasis
from maintenance.monitoring.changes import ChangedInterval
from maintenance.monitoring.figures import Counts
from maintenance.monitoring.watch import Watch
from maintenance.report.groups import Alike
from maintenance.report.intervals import why
from maintenance.routines.words import limits_in_words
from maintenance.schedules.words import interval_in_words
from riskweb.languages.library import library_text
from riskweb.languages.numbers import local_number


class Dossiers:
    """Writes the files of one report. `signed` is the signature on its intervals, if any."""

    def __init__(
        self,
        run: Run,
        signed: Approval | Addition | None,
        watch: Watch,
        changes: list[ChangedInterval],
        next_review: date | None,
    ) -> None:
        self._run = run
        self._signed = signed
        self._watch = watch
        self._next_review = next_review
        self._changes = defaultdict(list)
        for change in changes:
            self._changes[change.name].append(change)
        self.period = _("since %(day)s") % {"day": date_format(watch.first)}

    def counts_of(self, alike: Alike) -> Counts:
        counted = (what for pk in alike.device_ids for _day, what in self._watch.counted(pk))
        return Counts(**Counter(counted))

    def of(self, alike: Alike) -> dict[str, str]:
        """Return the file as texts by their labels. Every file has the same labels."""
        result = self._run.results.select_related("profile").get(device=alike.device_ids[0])
        counts = self.counts_of(alike)
        review = self._next_review
        return {
            _("Devices"): f"{local_number(len(alike.device_ids))}. {alike.upkeep.in_words}.",
            _("Risks considered"): _risks(result),
            _("The manufacturer’s"): _manufacturers(alike),
            _("Chosen"): _chosen(alike),
            _("Evidence"): _evidence(alike),
            _("Decided by"): self._decided_by(alike, result),
            _("Completion"): self._completion(counts),
            _("Failures and harm"): self._failures(alike, counts),
            _("Next review"): date_format(review) if review else _("A year after approval."),
        }

    def _decided_by(self, alike: Alike, result: DeviceResult) -> str:
        group = alike.group
        if group is None or not (group.covered or group.decision == "shorten"):
            return _("No signed decision covers this. The interval is the one that was in use.")
        if self._signed is None:
            text = _("Nobody yet. This is a draft.")
        else:
            who = _with_qualification(self._signed.signed_by, self._signed.qualification)
            text = f"{who}, {date_format(timezone.localdate(self._signed.at))}."
        seats = [seat for pk, seat in self._run.panel.items() if pk in result.experts]
        names = "; ".join(
            _with_qualification(seat["name"], seat["qualification"]) for seat in seats
        )
        rated = _("Rated by %(names)s.") % {"names": names}
        return f"{text} {rated if seats else _('Its ratings are model-labelled.')}"

    def _completion(self, counts: Counts) -> str:
        if not counts.settled:
            return _("No inspection can be judged %(period)s.") % {"period": self.period}
        text = _(
            "Inspections due %(period)s: %(on_time)s on time (%(share)s), %(late)s late, "
            "%(not_done)s not done. Attempts that did not find the device: %(not_found)s."
        )
        return text % {**vars(counts), "period": self.period, "share": counts.on_time_text}

    def _failures(self, alike: Alike, counts: Counts) -> str:
        texts = [f"{capfirst(self.period)}: {counts.findings}"]
        for change in self._changes[str(alike.group or alike.name)]:
            if change.months == alike.upkeep.months or change.alert_id:
                texts.append(change.in_words)
        return " ".join(texts)


def _with_qualification(name: str, qualification: str) -> str:
    return f"{name} [{qualification or _('qualification not stated')}]"


def _risks(result: DeviceResult) -> str:
    if result.zone is None:
        return _("It is not assessed.")
    facts = {"meaning": ZONES[result.zone].meaning, "strategy": STRATEGIES[result.strategy]}
    texts = [_("%(meaning)s. Strategy: %(strategy)s.") % facts]
    if result.guards:
        guards = ", ".join(str(GUARDS[guard]) for guard in result.guards)
        texts.append(_("Keeps its schedule: %(guards)s.") % {"guards": guards})
    texts.append(_("Failure modes:"))
    for mode in result.profile.modes:
        effect = f" ({library_text(mode['effect']).rstrip('.')})" if mode["effect"] else ""
        texts.append(f"{library_text(mode['name'])}{effect}.")
    return " ".join(texts)


def _manufacturers(alike: Alike) -> str:
    routine = alike.routine
    interval = _("Interval: %(interval)s.") % {
        "interval": interval_in_words(alike.upkeep.manufacturer_months)
    }
    source = _("Source: %(source)s.") % {"source": routine.manufacturer_source or _("not recorded")}
    tasks = _("Tasks: not recorded.")
    if routine.tasks_basis == TasksBasis.FOLLOW:
        tasks = _("Tasks: all are among the chosen ones.")
    elif routine.manufacturer_tasks:
        tasks = _("Tasks: %(tasks)s") % {"tasks": routine.manufacturer_tasks}
    return f"{interval} {source} {tasks}"


def _chosen(alike: Alike) -> str:
    if alike.upkeep.months == 0:
        return _("No inspection. It is repaired when it fails.")
    texts = [_("Interval: %(interval)s.") % {"interval": interval_in_words(alike.upkeep.months)}]
    for number, task in enumerate(alike.routine.tasks, start=1):
        texts.append(f"({number}) {task['text'].rstrip('.')}. {limits_in_words(task)}".strip())
    if not alike.routine.tasks:
        texts.append(_("Tasks: not recorded."))
    elif starters := sum(task["is_starter"] for task in alike.routine.tasks):
        texts.append(_("Model-labelled among these: %(n)s.") % {"n": starters})
    return " ".join(texts)


def _evidence(alike: Alike) -> str:
    group = alike.group
    if group is None:
        return _("None was weighed, since this programme sets no intervals.")
    if not group.inspections:
        return f"{_('No inspection of the 60 months before had a known outcome.')} {why(group)}"
    text = _(
        "In the 60 months before, %(failed)s of %(inspections)s inspections failed, about "
        "%(gap_months).0f months apart. Estimated time faulty unnoticed: %(down)s%%; tolerated: "
        "%(tolerated)s%%."
    )
    shares = {
        "down": local_number(100 * group.down_share, ".1f"),
        "tolerated": local_number(100 * group.tolerance, "g"),
    }
    return f"{text % (vars(group) | shares)} {why(group)}"
