"""The page that lists the actions of every study."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from assessments.studies.actions import actions_in
from riskweb.accounts.access import signed_in
from riskweb.documents.tables import download

_COLUMNS = ("study", "item", "treatment", "owner", "due", "status", "overdue", "residual_rpn")


def action_list(request: HttpRequest) -> HttpResponseBase:
    actions = actions_in(signed_in(request).scope, closed_too="all" in request.GET)
    if extension := request.GET.get("export"):
        rows = ([str(each["study"]), *(each[name] for name in _COLUMNS[1:])] for each in actions)
        return download("actions", extension, _COLUMNS, rows)
    context = {
        "actions": actions,
        "overdue": sum(each["overdue"] for each in actions),
        "all": "all" in request.GET,
    }
    return render(request, "studies/actions.html", context)
