from dataclasses import dataclass, field


@dataclass
class Options:
    """What a person has said about a file. Whatever is empty is worked out from the file."""

    sheet: str = ""
    header_row: int | None = None
    encoding: str = ""
    mapping: dict[str, str] = field(default_factory=dict)
    """{field: column}; an empty column leaves the field out."""
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    """{field: {the file's text: what it means}}"""
    defaults: dict[str, str] = field(default_factory=dict)
    dates: str = ""
    decimal: str = ""
    trust_tags: bool = False
    skip_bad_rows: bool = False
    dry_run: bool = False
