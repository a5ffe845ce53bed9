import math
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import parsers
from rest_framework.exceptions import NotAcceptable
from rest_framework.negotiation import DefaultContentNegotiation

from engine.document import parse_json
from riskweb.engine_errors import as_validation_error

_DEEPEST = 20


class StudyDocumentParser(parsers.BaseParser):
    """Reads JSON as `riskweb study` does, so that its faults are told alike."""

    media_type = "application/json"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        with as_validation_error():
            return parse_json(stream.read())


class JsonParser(StudyDocumentParser):
    """An object, with nothing in it that a database cannot hold."""

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        data = super().parse(stream)
        if not isinstance(data, dict):
            raise ValidationError(_("Send a JSON object."))
        _check(data, "", 0)
        return data


def _check(value: Any, path: str, depth: int) -> None:
    fault = ""
    if isinstance(value, dict | list):
        if depth == _DEEPEST:
            raise ValidationError(_("The JSON is nested too deeply."))
        for name, each in value.items() if isinstance(value, dict) else enumerate(value):
            _check(name, path, depth)
            _check(each, f"{path}.{name}".lstrip("."), depth + 1)
    elif isinstance(value, str):
        if "\0" in value or not (
            value.isascii() or value.encode(errors="replace").decode() == value
        ):
            fault = _("This holds a character that is no text.")
    elif (isinstance(value, float) and not math.isfinite(value)) or (
        isinstance(value, int) and abs(value) >= 2**63
    ):
        fault = _("This number is too large, or is no number.")
    if fault:
        raise ValidationError({path: fault} if path else fault)


class ContentNegotiation(DefaultContentNegotiation):
    """A file is sent in its own format and an error as JSON, whatever `Accept` says."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except NotAcceptable:
            return renderers[0], renderers[0].media_type
