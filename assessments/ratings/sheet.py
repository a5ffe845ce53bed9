"""The questions on one rating screen."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from assessments.models import Panelist, Subject
from assessments.ratings.checks import UNCHECKED, Answer
from assessments.ratings.levels import fleet_criteria
from assessments.ratings.notation import CANNOT_JUDGE, as_text, from_text, in_words
from assessments.ratings.queue import TYPE_QUESTIONS
from devices.models import Device, DeviceType, RecordSettings
from engine.fleet.criteria import DEVICE_CRITERIA, MODE_IDS
from engine.method import Criterion


@dataclass(frozen=True)
class Question:
    subject: Subject
    criterion: Criterion
    answer: str
    starter: Any = None
    records: str = ""
    carried: bool = False

    @property
    def name(self) -> str:
        return f"{self.subject.key}:{self.criterion.id}"

    @property
    def element_id(self) -> str:
        return quote(self.name, safe=":")

    @property
    def off_the_scale(self) -> bool:
        """An imported number or triangle, which no level shows."""
        terms = [str(level.term) for level in self.criterion.scale.levels]
        return self.answer not in ("", CANNOT_JUDGE, *terms)

    @property
    def in_words(self) -> str:
        return in_words(self.criterion, from_text(self.criterion, self.answer))


@dataclass(frozen=True)
class Section:
    mode: Any
    """A failure mode, the name of a study's item, or None for the whole."""
    questions: list[Question]


def sections(
    panelist: Panelist,
    device_type: DeviceType | None,
    device: Device | None,
    records: Mapping[int, Mapping[str, str]],
) -> list[Section]:
    """A section for each failure mode and one for the whole: of a type, or of one unit."""
    unit = device.pk if device else None
    modes = list(device_type.modes.filter(retired=False)) if device_type else []
    whole = Subject(device_id=unit) if device else Subject(device_type.pk if device_type else None)
    subjects = [Subject(None, mode.pk, unit) for mode in modes]
    stored = panelist.ratings.filter(subject__in=[each.key for each in (whole, *subjects)])
    given = {(each.subject, each.criterion): as_text(each.value) for each in stored}
    carried = {(each.subject, each.criterion) for each in stored if each.carried}

    def asked(
        subject: Subject, criteria: Iterable[Criterion], starter: Mapping[str, Any]
    ) -> list[Question]:
        return [
            Question(
                subject,
                each,
                given.get((subject.key, each.id), ""),
                None if device else starter.get(each.id),
                records.get(subject.failure_mode_id or 0, {}).get(each.id, ""),
                (subject.key, each.id) in carried,
            )
            for each in criteria
        ]

    worded = fleet_criteria(RecordSettings.current())
    by_mode = [
        Section(mode, asked(subject, [worded[name] for name in MODE_IDS], mode.starter))
        for mode, subject in zip(modes, subjects, strict=True)
    ]
    criteria = [each for each in DEVICE_CRITERIA if device or each.id in TYPE_QUESTIONS]
    overall = Section(None, asked(whole, criteria, device_type.starter if device_type else {}))
    return [overall, *by_mode] if device else [*by_mode, overall]


def posted_answers(sheet: list[Section], data: Mapping[str, Any]) -> list[Answer]:
    """The whole form also holds answers that were not touched. Those overwrite nothing."""
    answers = []
    for each in (question for section in sheet for question in section.questions):
        if each.name in data:
            value, was = data[each.name], data.get(f"was:{each.name}")
            if value != was or value == each.answer or "single" in data:
                seen = UNCHECKED if was is None else from_text(each.criterion, was)
                answers.append(
                    Answer(each.subject, each.criterion.id, from_text(each.criterion, value), seen)
                )
    return answers
