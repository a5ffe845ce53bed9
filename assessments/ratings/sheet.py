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
    """One criterion of one subject, with the expert's answer as text and the hints beside it."""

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
        """Whether the answer is an imported number or triangle, which no level shows."""
        terms = [str(level.term) for level in self.criterion.scale.levels]
        return self.answer not in ("", CANNOT_JUDGE, *terms)

    @property
    def in_words(self) -> str:
        return in_words(self.criterion, from_text(self.criterion, self.answer))


@dataclass(frozen=True)
class Section:
    """The questions under one heading of the screen."""

    mode: Any
    """A failure mode, the name of a study's item, or None for the whole."""
    questions: list[Question]


def sections(
    panelist: Panelist,
    device_type: DeviceType | None,
    device: Device | None,
    records: Mapping[int, Mapping[str, str]],
) -> list[Section]:
    """Return a section for each failure mode and one for the whole: of a type, or of one unit.

    `records` holds what the work orders say, by failure mode id and then by criterion.
    """
    if device:
        whole = Subject(device_id=device.pk)
    else:
        whole = Subject(device_type.pk if device_type else None)
    modes = list(device_type.modes.filter(retired=False)) if device_type else []
    mode_subjects = [Subject(None, mode.pk, whole.device_id) for mode in modes]
    keys = [subject.key for subject in (whole, *mode_subjects)]
    stored = {
        (rating.subject, rating.criterion): rating
        for rating in panelist.ratings.filter(subject__in=keys)
    }

    def questions_on(
        subject: Subject, criteria: Iterable[Criterion], starter: Mapping[str, Any]
    ) -> list[Question]:
        summaries = records.get(subject.failure_mode_id or 0, {})
        questions = []
        for criterion in criteria:
            rating = stored.get((subject.key, criterion.id))
            questions.append(
                Question(
                    subject=subject,
                    criterion=criterion,
                    answer=as_text(rating.value) if rating else "",
                    starter=None if device else starter.get(criterion.id),
                    records=summaries.get(criterion.id, ""),
                    carried=rating.carried if rating else False,
                )
            )
        return questions

    all_criteria = fleet_criteria(RecordSettings.current())
    mode_criteria = [all_criteria[name] for name in MODE_IDS]
    by_mode = [
        Section(mode, questions_on(subject, mode_criteria, mode.starter))
        for mode, subject in zip(modes, mode_subjects, strict=True)
    ]
    whole_criteria = [
        criterion for criterion in DEVICE_CRITERIA if device or criterion.id in TYPE_QUESTIONS
    ]
    whole_starter = device_type.starter if device_type else {}
    overall = Section(None, questions_on(whole, whole_criteria, whole_starter))
    return [overall, *by_mode] if device else [*by_mode, overall]


def posted_answers(sheet: list[Section], data: Mapping[str, Any]) -> list[Answer]:
    """Return the answers that the posted form gives to the sheet's questions."""
    questions = [question for section in sheet for question in section.questions]
    answers = []
    for question in questions:
        if question.name not in data:
            continue
        text = data[question.name]
        was_text = data.get(f"was:{question.name}")
        # The whole form also holds answers that were not touched. Those must not overwrite, or
        # clash with, what has been saved elsewhere since the page was drawn.
        is_stale = text == was_text and text != question.answer
        if is_stale and "single" not in data:
            continue
        criterion = question.criterion
        was = UNCHECKED if was_text is None else from_text(criterion, was_text)
        answers.append(Answer(question.subject, criterion.id, from_text(criterion, text), was))
    return answers
