"""The pages of an import, from its upload to the account of its rows."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db.models import Count, Min, Q
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from devices.importing import services
from devices.importing.kind_guess import guess_kind
from devices.importing.kinds import KINDS
from devices.importing.limits import check_size
from devices.importing.options import Options
from devices.importing.sheets import Cells
from devices.importing.stored_files import open_stored
from devices.importing.tables import ACCOUNT_HEADINGS, find_tables, streamed_table
from devices.models import Import, Outcome, RecallMatch, WorkOrder
from devices.units.lists import cleanup_counts
from devices.uploads.forms import WORK_IT_OUT, UploadForm, posted_options
from devices.uploads.preview import preview
from riskweb.accounts.access import Actor, find, requires, signed_in, visible
from riskweb.accounts.models import Role
from riskweb.documents.tables import download
from riskweb.web.forms import posted, run_button_action, submit


def _find_import(request: HttpRequest, pk: int) -> Import:
    """Return the import with this id if this person may open it, else raise 404 or 403."""
    record = find(request, services.listed_imports().select_related("job"), pk=pk)
    kind = KINDS[record.kind]
    Actor.of(request).require(kind.role)
    if kind.private and record.user != request.user:
        raise PermissionDenied(_("Only the person who uploaded this file may open it."))
    return record


def _receive(actor: Actor, kind: str, file: Any) -> Import:
    check_size(file.size)
    return services.receive(actor, guess_kind(file) if kind == WORK_IT_OUT else KINDS[kind], file)


@requires(Role.ENGINEER)
def imports(request: HttpRequest) -> HttpResponse:
    """Take a new file, and list the earlier imports."""
    actor = Actor.of(request)
    initial = {"kind": request.GET.get("kind", WORK_IT_OUT)}
    form = UploadForm(actor, posted(request), request.FILES or None, initial=initial)
    record = submit(form, lambda data: _receive(actor, data["kind"], data["file"]))
    if record:
        return redirect("import-preview", record.pk)
    earlier = services.visible_imports(actor).select_related("job", "user")
    page = Paginator(earlier.order_by("-pk"), 20).get_page(request.GET.get("page"))
    return render(request, "imports/list.html", {"form": form, "page": page})


@requires(Role.ENGINEER)
def import_preview(request: HttpRequest, pk: int) -> HttpResponse:
    """Show how the file is read, take a person's answers, and start the import once it can run."""
    record = _find_import(request, pk)
    actor = Actor.of(request)
    if not record.can_start:
        return redirect(record)
    stored_options = Options(**record.options)
    fault = ""
    try:
        if request.method == "POST":
            options = posted_options(KINDS[record.kind], request.POST, stored_options)
            reading = services.read_for_preview(record, options)
            services.change_kind(actor, record, reading.kind)
            services.keep_options(actor, record, reading.options)
        else:
            reading = services.read_for_preview(record, stored_options)
    except ValidationError as error:
        # Show the fault above the file as it was read before.
        fault = " ".join(error.messages)
        reading = services.read_for_preview(record, stored_options)
    wants_start = "start" in request.POST or "dry_run" in request.POST
    if wants_start and not fault and not services.import_blockers(reading):
        run_button_action(request, lambda: services.start(actor, record, reading.options))
        return redirect(record)
    context = {"record": record, "fault": fault, "held_back": wants_start, **preview(reading)}
    return render(request, "imports/preview.html", context)


@requires(Role.ENGINEER)
def import_result(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an import's progress, and then what became of its rows and what to do next."""
    record = _find_import(request, pk)
    if record.job is None and not record.saved:
        return redirect("import-preview", pk)
    context = {
        "record": record,
        "job": record.job,
        "counts": [(outcome, record.counts.get(outcome, 0)) for outcome in Outcome],
        "total": sum(record.counts.values()),
        "reasons": _commonest_reasons(record),
        **_work_left(request, record),
    }
    return render(request, "imports/result.html", context)


def _commonest_reasons(record: Import) -> list[Any]:
    """Return the remarks grouped by column and reason, refusals first, each with five rows."""
    is_harmless = ~Q(outcome=Outcome.REFUSED)
    remarks = record.remarks.annotate(harmless=is_harmless).order_by("harmless", "pk")
    reasons: list[Any] = list(
        remarks.values("harmless", "column", "reason")
        .annotate(count=Count("pk"), first=Min("pk"))
        .order_by("harmless", "-count", "first")[:30]
    )
    for reason in reasons:
        reason["rows"] = remarks.filter(column=reason["column"], reason=reason["reason"])[:5]
    return reasons


def _work_left(request: HttpRequest, record: Import) -> dict[str, int]:
    """Return the counts of what a person may have to settle after this import."""
    counts: dict[str, int] = {}
    if record.kind == "devices":
        counts |= cleanup_counts(signed_in(request).scope)
    counts["waiting_orders"] = 0
    if record.kind == "work-orders":
        counts["waiting_orders"] = visible(request, WorkOrder.objects.waiting()).count()
        if not signed_in(request).scope.is_limited:
            unclassed = WorkOrder.objects.counted().filter(cause_class="").exclude(cause="")
            counts["orders_without_class"] = unclassed.count()
    counts["recalls_to_check"] = 0
    if record.saved:
        counts["recalls_to_check"] = visible(request, RecallMatch.objects.to_check()).count()
    return counts


@requires(Role.ENGINEER)
@require_POST
def import_again(request: HttpRequest, pk: int) -> HttpResponse:
    """Run an import again: for real after a dry run, after a crash, or without its refused rows."""
    record = _find_import(request, pk)
    options = Options(**record.options)
    options.dry_run = False
    if "skip_bad_rows" in request.POST:
        options.skip_bad_rows = True
    run_button_action(request, lambda: services.start(Actor.of(request), record, options))
    return redirect(record)


@requires(Role.ENGINEER)
def import_rows(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download the file's rows with what became of each: all, or only the refused ones to mend."""
    record = _find_import(request, pk)
    if not record.counts:
        raise Http404
    own_headings, cells = _cells_for_account(record)
    reasons = defaultdict(list)
    for remark in record.remarks.order_by("pk"):
        reason = ": ".join(filter(None, [remark.column, remark.reason]))
        reasons[remark.number].append(reason)
    wanted = [Outcome.REFUSED] if "refused" in request.GET else Outcome.values
    numbered_outcomes = sorted(
        (number, outcome) for outcome in wanted for number in record.row_numbers[outcome]
    )
    rows = [
        [number, outcome, " ".join(reasons[number]), *cells.get(number, [""])]
        for number, outcome in numbered_outcomes
    ]
    headings = [*ACCOUNT_HEADINGS, *own_headings]
    return download(f"import-{pk}-rows", request.GET.get("export", "xlsx"), headings, rows)


def _cells_for_account(record: Import) -> tuple[list[str], Mapping[int, Cells]]:
    """Return the file's headings, and its cells by row number.

    A long streamed file is too much to read in a request, so the remarks' excerpts stand in.
    """
    kind = KINDS[record.kind]
    with open_stored(record) as file:
        table = streamed_table(kind, file, services.PREVIEW_ROWS)
        table = table or find_tables(kind, file, Options(**record.options))[0]
    if table.sheet.is_sample:
        excerpts = record.remarks.values_list("number", "cell")
        return [_("Excerpt")], {number: [cell] for number, cell in excerpts}
    return table.header_cells, dict(enumerate(table.sheet.rows, start=1))
