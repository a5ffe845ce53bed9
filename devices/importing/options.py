"""The choices that a person makes about how a file is read and imported."""

from dataclasses import dataclass, field


@dataclass
class Options:
    """What a person has said about a file. Whatever is empty is worked out from the file."""

    sheet: str = ""
    header_row: int | None = None
    """Counted from 1, as a spreadsheet shows it."""
    encoding: str = ""
    mapping: dict[str, str] = field(default_factory=dict)
    """{field: column}; an empty column leaves the field out."""
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    """{field: {the file's text: what it means}}"""
    defaults: dict[str, str] = field(default_factory=dict)
    """{field: the text that stands in for an empty cell}"""
    dates: str = ""
    """The order of day and month: "dmy" or "mdy"."""
    decimal: str = ""
    """The decimal mark: "point" or "comma"."""
    trust_tags: bool = False
    """Whether a known tag is the same device even where the rest of its row disagrees."""
    skip_bad_rows: bool = False
    dry_run: bool = False
    answers: dict[str, dict[str, str]] = field(default_factory=dict)
    """{topic: {text: choice}}. The choice for the text "" answers every question of its topic."""
    keep: list[str] | None = None
    """The unread columns to keep as they are: "*" is all, and None those that look important."""
    strict: bool = False
    """Whether every question must be answered, even one that an import could go on without."""

    def answer(self, topic: str, text: str = "") -> str:
        """Return the choice that was made for a question, or ""."""
        choices = self.answers.get(topic, {})
        return choices.get(text) or choices.get("", "")
