"""What a kind of import declares. The reader, the pages and the commands do the rest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from devices.importing.cells import Reader
from devices.importing.heading_words import Pattern
from devices.importing.options import Options
from devices.importing.rows import Row
from devices.importing.sheets import Sheet
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role

if TYPE_CHECKING:
    from devices.importing.reading import Reading


@dataclass(frozen=True)
class Field:
    """A value that a file may hold: how its column is recognised, and how it is read."""

    name: str
    label: Any
    headings: str
    """The headings that its column may have, separated by commas, the surest first."""
    reader: Reader
    stand_in: str = ""
    """A field whose column this one takes if it finds none of its own."""
    lists_numbers: bool = False
    """Whether a cell may be a list of serial numbers, with many separators on each line."""
    patterns: tuple[Pattern, ...] = ()
    """How its column is recognised by its words, where no heading is known. The surest first."""
    is_lenient: bool = False
    """Whether a doubt about its cells never stops a command or an API call."""
    second_of: str = ""
    """A field whose second column this one takes, as when a file has two columns of tags."""


@dataclass(frozen=True)
class Task:
    """The readable rows of one file, for a kind to apply inside a transaction."""

    actor: Actor
    rows: list[Row]
    options: Options
    file_name: str
    headings: list[str]
    signature: str
    """Equal for files with the same headings."""
    report: Callable[[float, str], None]
    """Tells the person of the progress, from 0 to 1, with a message."""
    notes: list[str]
    """What is to be said of the file as a whole."""
    is_batch: bool = False
    """Whether these are a few numbered records from another system, and not a whole list."""


class ExportTable(NamedTuple):
    """The headings and the rows of an export."""

    headings: list[str]
    rows: Iterable[Sequence[Any]]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A kind of record that can be imported and exported, such as devices or work orders."""

    key: str
    label: Any
    role: Role
    """The least that a person needs to import it."""
    fields: tuple[Field, ...]
    needs: Sequence[tuple[str, ...]]
    """From each of these groups, one field must have a column or a default."""
    identifying: tuple[str, ...]
    """A row that fills none of these fields is no record, and is skipped."""
    apply: Callable[[Task], None]
    """Writes the rows, and gives each its outcome."""
    export: Callable[[Actor], Iterable[Sequence[Any]]]
    """Returns the rows that this actor may see, in the order of `columns`."""
    other_format: Callable[[bytes], Sheet | None] = lambda content: None
    """Opens a file that is no spreadsheet or CSV, if it is of a format of this kind's own."""
    import_only: tuple[str, ...] = ()
    """Fields that exports leave out."""
    private: bool = False
    """Only the person who uploaded a file may open it."""
    stream: Callable[[IO[bytes], int | None], Sheet | None] | None = None
    """Like `other_format`, for files too large to hold. Given a number, it reads no more rows."""
    write_stream: Callable[[Sheet, IO[bytes]], None] | None = None
    """Writes what `stream` gave as a file that gives the same again, and holds nothing else."""
    judge_columns: Callable[["Reading"], None] = lambda reading: None
    """Amends the mapping by what the cells hold, before any row is read."""
    review: Callable[["Reading"], None] = lambda reading: None
    """Compares the rows that were read with what is stored, and asks what that leaves open.

    It writes nothing. `apply` finds the answers in the task's options.
    """
    remembered_topics: tuple[str, ...] = ()
    """The topics whose answers also hold for the next file with the same headings."""
    important: str = ""
    """The meanings of heading words that make an unread column worth a warning."""
    export_with_kept: Callable[[Actor], ExportTable] | None = None
    """Like `export`, with the kept columns too, for a kind whose records can keep them."""
    first_columns: int = 0
    """How many of `columns` every release has exported. 0 means all of them."""
    is_record: Callable[["Reading", Row], bool] | None = None
    """Tells the rows that are records, however much they look like a total or a note."""
    is_shared: bool = False
    """Whether its records are every site's, so that a setting may keep some people from them."""

    @property
    def columns(self) -> list[str]:
        """The headings of an export."""
        return [field.name for field in self.fields if field.name not in self.import_only]

    def export_table(self, actor: Actor) -> ExportTable:
        """Return all that this actor may see, with the columns that were kept from files."""
        if self.export_with_kept:
            return self.export_with_kept(actor)
        return ExportTable(self.columns, self.export(actor))

    def is_export(self, headings: list[str]) -> bool:
        """Return whether a table with these headings is one that RiskWeb wrote."""
        first = self.columns[: self.first_columns or None]
        return headings[: len(first)] == first

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> Kind:
    """Offer a kind on the import pages, in the API and in the commands, and return it."""
    KINDS[kind.key] = kind
    return kind
