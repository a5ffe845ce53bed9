"""The page that lists the actions of every study."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from assessments.studies.actions import actions_in
from riskweb.accounts.access import signed_in
from riskweb.documents.tables import download

_COLUMNS = ("study", "item", "treatment", "owner", "due", "status", "overdue", "residual_rpn")


def action_list(request: HttpRequest) -> HttpResponseBase:
    """List the open actions, or with `?all` the closed ones too. `?export=` downloads the list."""
    closed_too = "all" in request.GET
    actions = actions_in(signed_in(request).scope, closed_too=closed_too)
    if extension := request.GET.get("export"):
        return download("actions", extension, _COLUMNS, map(_export_row, actions))
    context = {
        "actions": actions,
        "overdue": sum(action["overdue"] for action in actions),
        "all": closed_too,
    }
    return render(request, "studies/actions.html", context)


def _export_row(action: dict[str, Any]) -> list[Any]:
    values = action | {"study": str(action["study"])}
    return [values[column] for column in _COLUMNS]
