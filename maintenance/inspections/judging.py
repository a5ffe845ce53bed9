"""Judging the answers to a checklist. A reading outside its limits fails, whatever was ticked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.models import FailureMode
from engine.inspection.ranges import is_drifting
from maintenance.inspections.checklist import Checklist, Item, task_key
from maintenance.models import RoutineTask, TaskOutcome, TaskResult
from maintenance.routines.words import reading_in_words
from riskweb.languages.library import library_list

_LARGEST_READING = 10**12


@dataclass(frozen=True)
class Answer:
    """What someone says of one task. `task` and `mode` are ids."""

    task: int
    outcome: str = ""
    reading: float | None = None
    mode: int | None = None


class Judged(NamedTuple):
    """An unsaved result, with its failure mode if it failed and only one can be meant."""

    result: TaskResult
    mode: FailureMode | None


def field_of(task_id: int) -> str:
    """Return the name under which a task's faults are raised."""
    return f"task-{task_id}"


def judge(checklist: Checklist, answers: Sequence[Answer]) -> list[Judged]:
    """Return a result for each answered task, or raise what is wrong, by `field_of` each task."""
    given = {each.task: each for each in answers if each.outcome or each.reading is not None}
    if len({answer.task for answer in answers}) < len(answers):
        raise ValidationError({"tasks": _("A task is answered twice.")})
    items = {item.task.pk: item for item in checklist.items}
    # A task may have been retired while the checklist was being filled in.
    retired_since = RoutineTask.objects.filter(
        pk__in=given.keys() - items.keys(), routine__device_type=checklist.device.device_type_id
    )
    items |= {task.pk: checklist.item_of(task) for task in retired_since}
    if given.keys() - items.keys():
        raise ValidationError({"tasks": _("A task is not of this device’s routine.")})

    faults = {field_of(pk): _fault(item, given.get(pk)) for pk, item in items.items()}
    if any(faults.values()):
        raise ValidationError({name: fault for name, fault in faults.items() if fault})
    judged = [_judged(item, given[pk], checklist) for pk, item in items.items() if pk in given]
    if all(each.result.outcome == TaskOutcome.SKIPPED for each in judged):
        raise ValidationError({"tasks": _("No task was done, so this is no inspection.")})
    return judged


def is_partial(checklist: Checklist, judged: list[Judged]) -> bool:
    """Return whether too much was left out for a pass: a task with limits, or most tasks."""
    due = {item.task.pk for item in checklist.items if item.is_due}
    results = [each.result for each in judged if each.result.task_id in due]
    skipped = [result for result in results if result.outcome == TaskOutcome.SKIPPED]
    return 2 * len(skipped) > len(results) or any(each.task.has_limits for each in skipped)


def _fault(item: Item, answer: Answer | None) -> str:
    if answer is None:
        return _("Answer this task.") if item.is_due else ""
    if answer.reading is None:
        if item.must_pass and answer.outcome == TaskOutcome.SKIPPED:
            return _("This task failed last time, so it must be done.")
        if item.task.has_limits and answer.outcome == TaskOutcome.PASSED:
            return _("This task passes only with a reading.")
    elif not item.task.unit:
        return _("This task takes no reading.")
    elif not abs(answer.reading) < _LARGEST_READING:
        return _("Give an ordinary number.")
    elif not item.task.has_limits and answer.outcome in ("", TaskOutcome.SKIPPED):
        return _("This task has no limits to judge by. Say whether it passed.")
    if answer.mode and answer.mode not in [mode.pk for mode in item.task.modes.all()]:
        return _("This task does not find that failure mode.")
    return ""


def _outcome(task: RoutineTask, answer: Answer) -> str:
    reading = answer.reading
    if reading is None or answer.outcome == TaskOutcome.FAILED:
        return answer.outcome
    is_too_low = task.low is not None and reading < task.low
    is_too_high = task.high is not None and reading > task.high
    return TaskOutcome.FAILED if is_too_low or is_too_high else TaskOutcome.PASSED


def _judged(item: Item, answer: Answer, checklist: Checklist) -> Judged:
    task = item.task
    result = TaskResult(
        task=task,
        text=task.text,
        task_key=task_key(task),
        unit=task.unit,
        low=task.low,
        high=task.high,
        reading=answer.reading,
        outcome=_outcome(task, answer),
    )
    if result.outcome == TaskOutcome.FAILED:
        modes = [mode for mode in item.modes if mode.pk == answer.mode] or item.modes
        result.modes = "; ".join(mode.name for mode in modes)
        return Judged(result, modes[0] if len(modes) == 1 else None)
    if answer.reading is not None:
        days, values = zip(*item.readings, (checklist.day, answer.reading), strict=True)
        ordinals = [day.toordinal() for day in days]
        limits = (task.low, task.high)
        result.is_drifting = is_drifting(ordinals, values, limits, checklist.next_on.toordinal())
    return Judged(result, None)


def failure_in_words(result: TaskResult) -> str:
    """Return a failed task as a line for its work order."""
    parts = [_("Failed: %(task)s") % {"task": str(result).rstrip(".")}, reading_in_words(result)]
    if result.modes:
        parts.append(_("Failure mode: %(modes)s") % {"modes": library_list(result.modes, "; ")})
    return " ".join(f"{part.rstrip('.')}." for part in parts if part)
