from collections import defaultdict
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db.models import Count, Min, Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.importing import services
from devices.importing.kinds import KINDS
from devices.importing.options import Options
from devices.importing.tables import ACCOUNT_HEADINGS, find_tables
from devices.models import Import, Outcome, RecallMatch, WorkOrder
from devices.units.lists import cleanup_counts
from devices.uploads.forms import UploadForm, posted_options
from devices.uploads.preview import preview
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.web.forms import posted, run_button_action, submit


def _record(request: HttpRequest, pk: int) -> Import:
    record = find(request, Import.objects.select_related("job"), pk=pk)
    Actor.of(request).require(KINDS[record.kind].role)
    if KINDS[record.kind].private and record.user != request.user:
        raise PermissionDenied(_("Only the person who uploaded this file may open it."))
    return record


@requires(Role.ENGINEER)
def imports(request: HttpRequest) -> HttpResponse:
    actor = Actor.of(request)
    initial = {"kind": request.GET.get("kind", "devices")}
    form = UploadForm(actor, posted(request), request.FILES or None, initial=initial)

    if record := submit(
        form, lambda data: services.receive(actor, KINDS[data["kind"]], data["file"])
    ):
        return redirect("import-preview", record.pk)
    earlier = services.visible_imports(actor).select_related("job", "user")
    page = Paginator(earlier.order_by("-pk"), 20).get_page(request.GET.get("page"))
    return render(request, "imports/list.html", {"form": form, "page": page})


@requires(Role.ENGINEER)
def import_preview(request: HttpRequest, pk: int) -> HttpResponse:
    record, actor = _record(request, pk), Actor.of(request)
    if not record.can_start:
        return redirect(record)
    options, fault = Options(**record.options), ""
    try:
        if request.method == "POST":
            reading = services.read_for_preview(
                record, posted_options(KINDS[record.kind], request.POST, options)
            )
            services.keep_options(actor, record, reading.options)
        else:
            reading = services.read_for_preview(record, options)
    except ValidationError as error:
        fault, reading = " ".join(error.messages), services.read_for_preview(record, options)
    wants_start = "start" in request.POST or "dry_run" in request.POST
    if wants_start and not fault and not services.import_blockers(reading):
        run_button_action(request, lambda: services.start(actor, record, reading.options))
        return redirect(record)
    context = {"record": record, "fault": fault, "held_back": wants_start, **preview(reading)}
    return render(request, "imports/preview.html", context)


@requires(Role.ENGINEER)
def import_result(request: HttpRequest, pk: int) -> HttpResponse:
    record = _record(request, pk)
    if record.job is None and not record.saved:
        return redirect("import-preview", pk)
    remarks = record.remarks.annotate(harmless=~Q(outcome=Outcome.REFUSED)).order_by(
        "harmless", "pk"
    )
    reasons: list[Any] = list(
        remarks.values("harmless", "column", "reason")
        .annotate(count=Count("pk"), first=Min("pk"))
        .order_by("harmless", "-count", "first")[:30]
    )
    for reason in reasons:
        reason["rows"] = remarks.filter(column=reason["column"], reason=reason["reason"])[:5]
    context = {
        "record": record,
        "job": record.job,
        "counts": [(outcome, record.counts.get(outcome, 0)) for outcome in Outcome],
        "total": sum(record.counts.values()),
        "reasons": reasons,
        **(cleanup_counts(signed_in(request).scope) if record.kind == "devices" else {}),
        "waiting_orders": record.kind == "work-orders"
        and visible(request, WorkOrder.objects.waiting()).count(),
        "recalls_to_check": record.saved
        and visible(request, RecallMatch.objects.to_check()).count(),
    }
    return render(request, "imports/result.html", context)


@requires(Role.ENGINEER)
@require_POST
def import_again(request: HttpRequest, pk: int) -> HttpResponse:
    """For real after a trial, after a crash, or without the refused rows."""
    record = _record(request, pk)
    options = Options(**record.options)
    options.dry_run = False
    options.skip_bad_rows |= "skip_bad_rows" in request.POST
    run_button_action(request, lambda: services.start(Actor.of(request), record, options))
    return redirect(record)


@requires(Role.ENGINEER)
def import_rows(request: HttpRequest, pk: int) -> HttpResponseBase:
    """The file's rows with what became of each: all, or only those to mend and send again."""
    record = _record(request, pk)
    if not record.counts:
        raise Http404
    table = find_tables(KINDS[record.kind], record.content(), Options(**record.options))[0]
    reasons = defaultdict(list)
    for remark in record.remarks.order_by("pk"):
        reasons[remark.number].append(": ".join(filter(None, [remark.column, remark.reason])))
    wanted = [Outcome.REFUSED] if "refused" in request.GET else Outcome.values
    rows = [
        [number, outcome, " ".join(reasons[number]), *table.sheet.rows[number - 1]]
        for number, outcome in sorted(
            (n, each) for each in wanted for n in record.row_numbers[each]
        )
    ]
    headings = [*ACCOUNT_HEADINGS, *table.header_cells]
    return download(f"import-{pk}-rows", request.GET.get("export", "xlsx"), headings, rows)
