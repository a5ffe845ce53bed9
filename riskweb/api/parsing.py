"""Reading the body of an API request, and choosing the format of the response."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import parsers
from rest_framework.exceptions import NotAcceptable
from rest_framework.negotiation import DefaultContentNegotiation

from engine.document import parse_json
from riskweb.engine_errors import as_validation_error

_MAX_DEPTH = 20


class StudyDocumentParser(parsers.BaseParser):
    """A parser that reads JSON as `riskweb study` does, so that both report the same faults."""

    media_type = "application/json"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        with as_validation_error():
            return parse_json(stream.read())


class JsonParser(StudyDocumentParser):
    """A parser that takes only a JSON object, with nothing in it that a database cannot hold."""

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        data = super().parse(stream)
        if not isinstance(data, dict):
            raise ValidationError(_("Send a JSON object."))
        _require_storable(data, path="", depth=0)
        return data


def _require_storable(value: Any, path: str, depth: int) -> None:
    """Raise a ValidationError, at its path, for the first key or value that cannot be stored."""
    if isinstance(value, dict | list):
        if depth == _MAX_DEPTH:
            raise ValidationError(_("The JSON is nested too deeply."))
        children = value.items() if isinstance(value, dict) else enumerate(value)
        for name, child in children:
            _require_storable(name, path, depth)
            _require_storable(child, f"{path}.{name}".lstrip("."), depth + 1)
    elif isinstance(value, str):
        # PostgreSQL refuses NUL, and UTF-8 cannot encode half of a surrogate pair.
        is_encodable = value.isascii() or value.encode(errors="replace").decode() == value
        if "\0" in value or not is_encodable:
            raise _error_at(path, _("This holds a character that is no text."))
    else:
        is_not_finite = isinstance(value, float) and not math.isfinite(value)
        exceeds_64_bits = isinstance(value, int) and abs(value) >= 2**63
        if is_not_finite or exceeds_64_bits:
            raise _error_at(path, _("This number is too large, or is no number."))


def _error_at(path: str, message: str) -> ValidationError:
    return ValidationError({path: message} if path else message)


class ContentNegotiation(DefaultContentNegotiation):
    """Negotiation that falls back on the view's first renderer in place of a 406.

    So a file is sent in its own format and an error as JSON, whatever `Accept` says.
    """

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except NotAcceptable:
            return renderers[0], renderers[0].media_type
