"""The step of a migration that brings stored search texts up to `searchable`."""

from collections.abc import Callable
from typing import Any

from django.db.models import F, Value
from django.db.models.functions import Replace

# Fixed here, since a migration must do the same for ever.
_LETTERS = {
    "ł": "l",
    "ø": "o",
    "đ": "d",
    "ð": "d",
    "ħ": "h",
    "ı": "i",
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
}


def plain_letters_in(*labels: str) -> Callable[[Any, Any], None]:
    """Return the function that rewrites the `search_text` of these models. It is only an index."""

    def migrate(apps: Any, schema_editor: Any) -> None:
        text: Any = F("search_text")
        for letter, plain in _LETTERS.items():
            text = Replace(text, Value(letter), Value(plain))
        for label in labels:
            rows = apps.get_model(label)._base_manager
            rows.filter(search_text__regex=f"[{''.join(_LETTERS)}]").update(search_text=text)

    return migrate
