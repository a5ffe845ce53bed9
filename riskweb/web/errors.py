"""Turning faults into answers for people, and for programs where the API's own views do not."""

import logging

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

logger = logging.getLogger(__name__)


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def error_response(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    """It needs no database."""
    if _is_api(request):
        return JsonResponse({"code": code, "detail": message}, status=status)
    return HttpResponse(render_to_string("refusal.html", {"message": message}), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(
        request,
        400,
        "bad_request",
        _("RiskWeb cannot read this request, or does not serve this host name."),
    )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if _is_api(request):
        return no_such_resource(request)
    return render(request, "404.html", status=404)


@login_not_required
@csrf_exempt
def no_such_resource(request: HttpRequest, rest: str = "") -> HttpResponse:
    """In place of Django's redirect to the slash, which a script would take for success."""
    hint = "" if request.path.endswith("/") else _("Every address ends with a slash.")
    return error_response(request, 404, "not_found", f"{_('Not found.')} {hint}".strip())


def crashed(request: HttpRequest) -> HttpResponse:
    return error_response(request, 500, "error", _("RiskWeb hit a fault. The log has the details."))


def unavailable(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.error("The database did not answer", exc_info=error)
    response = error_response(
        request, 503, "unavailable", _("The database does not answer. Try again shortly.")
    )
    response["Retry-After"] = 5
    return response


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("This form has expired. Go back, reload the page and send it again.")
    return render(request, "403.html", {"exception": message}, status=403)
