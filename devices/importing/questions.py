"""What a file leaves open, for a person to settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from devices.importing.options import Options

Choices = Sequence[tuple[str, Any]]

LEAVE_UNKNOWN = "-"
"""As the meaning of a code, this leaves its cells unknown."""


@dataclass(frozen=True)
class Question:
    """Something that only a person can settle."""

    option: str
    """`dates`, `decimal`, `values` or `answers`: where in Options the answer goes."""
    field: str
    """The field that it is about. Under `answers`, its topic."""
    text: str
    prompt: str
    choices: Choices
    unanswered: str = ""
    """What an import does without an answer, as a sentence. If empty, it does not start.

    A page always waits for the answer. A command or an API call goes on, with this as a warning,
    unless it is strict.
    """
    answer: str = ""

    def is_answered_by(self, options: Options) -> bool:
        if self.option == "values":
            return self.text in options.values.get(self.field, {})
        if self.option == "answers":
            return bool(options.answer(self.field, self.text))
        return bool(getattr(options, self.option))


def topic_question(
    options: Options, topic: str, prompt: str, choices: Choices, unanswered: str, text: str = ""
) -> Question:
    """Return a question that is answered in `Options.answers`, with its answer if it has one.

    `text` tells several questions of one topic apart.
    """
    answer = options.answer(topic, text)
    if answer and answer not in dict(choices):
        message = _("“%(answer)s” is no answer to %(topic)s. Choose from: %(choices)s.")
        values = ", ".join(value for value, _label in choices)
        raise ValidationError(message % {"answer": answer, "topic": topic, "choices": values})
    return Question("answers", topic, text, prompt, choices, unanswered, answer)


def some_of(texts: Sequence[Any], most: int = 3) -> str:
    """Return the first few texts as examples, as in "A, B, C and 12 more"."""
    shown = ", ".join(str(text)[:60] for text in texts[:most])
    if len(texts) <= most:
        return shown
    return _("%(shown)s and %(count)s more") % {"shown": shown, "count": len(texts) - most}
