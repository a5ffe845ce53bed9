"""The screens on which a panel answers: ratings, pairs and the arcs of a map."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from assessments.models import PAIR, Assessment, Panelist, Subject
from assessments.parameters.labels import value_in_words
from assessments.ratings.notation import CANNOT_JUDGE, as_text
from assessments.ratings.pairs import pair_criterion
from assessments.ratings.responses import save_sheet
from assessments.ratings.sheet import Question, Section
from assessments.studies.feedback import consistency_of, map_of
from assessments.studies.sheets import answerable_seats, asked_criteria, seat_for
from engine.pairs import Pairing
from engine.references import Reference
from riskweb.accounts.access import find, requires, rights
from riskweb.accounts.models import Role

_ITEMS_ON_A_SCREEN = 10


def _given(panelist: Panelist) -> dict[tuple[str, str], str]:
    rows = panelist.ratings.values_list("subject", "criterion", "value")
    return {(subject, criterion): as_text(value) for subject, criterion, value in rows}


def _context(request: HttpRequest, panelist: Panelist, sections: list[Section]) -> dict[str, Any]:
    questions = [each for section in sections for each in section.questions]
    return {
        "assessment": panelist.assessment,
        "panelist": panelist,
        "can": rights(request.user, panelist.assessment),
        "seats": answerable_seats(request, panelist.assessment),
        "sections": sections,
        "total": len(questions),
        "answered": sum(bool(each.answer) for each in questions),
        "cannot_judge": CANNOT_JUDGE,
        "onward": panelist.assessment.get_absolute_url(),
        "onward_label": _("Back to the study"),
    }


@requires(Role.ENGINEER)
@never_cache
def rate(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    study = find(request, Assessment.studies, pk=pk)
    if (panelist := seat_for(request, study)) is None:
        return redirect(study)
    items = [each for each in study.items.values() if asked_criteria(study, each)]
    page, given = Paginator(items, _ITEMS_ON_A_SCREEN).get_page(number), _given(panelist)
    # An answer may arrive after items were added or removed, so any item takes one.
    sections = [
        Section(
            " · ".join(filter(None, [item.get("group"), item.get("name") or item["id"]])),
            [
                Question(
                    subject := Subject(item=item["id"]), each, given.get((subject.key, each.id), "")
                )
                for each in asked_criteria(study, item)
            ],
        )
        for item in (items if request.method == "POST" else page)
    ]
    if request.method == "POST":
        return save_sheet(request, panelist, sections)
    context = _context(request, panelist, sections) | {"page": page}
    if page.has_next():
        onward = reverse("rate-study", args=[pk, page.number + 1])
        context |= {"onward": f"{onward}?seat={panelist.pk}", "onward_label": _("Next items")}
    return render(request, "studies/rate.html", context)


def _pair_sections(
    panelist: Panelist,
    pairing: Pairing,
    wanted: Callable[[Subject], bool],
    called: Sequence[str] = (),
) -> list[Section]:
    """A section for each row."""
    given, by_row = _given(panelist), dict[str, list[Question]]()
    for first, second in pairing.asked():
        subject, mirrored = Subject(item=first, other=second), Subject(item=second, other=first)
        if pairing.is_reciprocal and (mirrored.key, PAIR) in given:
            subject = mirrored
        if wanted(subject):
            criterion = pair_criterion(
                pairing,
                subject.item,
                subject.other,
                called[::-1] if subject is mirrored else called,
            )
            by_row.setdefault(first, []).append(
                Question(subject, criterion, given.get((subject.key, PAIR), ""))
            )
    return [Section(first, questions) for first, questions in by_row.items()]


@requires(Role.ENGINEER)
@never_cache
def pairs(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    study = find(request, Assessment.studies, pk=pk)
    pairing = next((each for each in study.pairings if each.id == name), None)
    if (panelist := seat_for(request, study)) is None or pairing is None:
        return redirect(study)
    if request.method == "POST":
        return save_sheet(request, panelist, _posted_sections(request, panelist, pairing))
    if pairing.is_map:
        return _map_page(request, panelist, pairing)
    feedback = {"consistency": consistency_of(panelist, pairing)}
    if request.htmx:  # type: ignore[attr-defined]
        return render(request, "studies/consistency.html", feedback)
    called = (_("Row"), _("Column")) if "grid" in request.GET else ()
    sections = _pair_sections(panelist, pairing, lambda subject: True, called)
    context = _context(request, panelist, sections) | feedback | {"pairing": pairing}
    if called:
        return render(request, "studies/pair_grid.html", context | _grid(pairing, sections))
    return render(request, "studies/pairs.html", context)


def _posted_sections(request: HttpRequest, panelist: Panelist, pairing: Pairing) -> list[Section]:
    """Either way round, since the page may be older than the stored answers."""
    both_ways = replace(pairing, is_reciprocal=False)
    return _pair_sections(panelist, both_ways, lambda each: f"{each.key}:{PAIR}" in request.POST)


def _grid(pairing: Pairing, sections: list[Section]) -> dict[str, Any]:
    """Without the rows and columns that have no question."""
    cells = {
        (
            section.mode,
            each.subject.other if each.subject.item == section.mode else each.subject.item,
        ): each
        for section in sections
        for each in section.questions
    }
    used = {second for _first, second in cells}
    columns = [each for each in pairing.columns if each in used]
    return {
        "prompt": _(pairing.question) % {"first": _("the row"), "second": _("the column")},
        "columns": [_(pairing.columns[each]) for each in columns],
        "rows": [
            (_(pairing.rows[section.mode]), [cells.get((section.mode, each)) for each in columns])
            for section in sections
        ],
    }


def _map_page(request: HttpRequest, panelist: Panelist, pairing: Pairing) -> HttpResponse:
    study, chosen = panelist.assessment, request.GET.get("from", "")
    source = chosen if chosen in pairing.rows else ""
    graph = {"graph": map_of(panelist, pairing, source, f"{request.path}?seat={panelist.pk}")}
    if request.htmx:  # type: ignore[attr-defined]
        return render(request, "studies/graph.html", graph)
    sections = _pair_sections(panelist, pairing, lambda subject: subject.item == source)
    settings = study.declaration.read_settings(study.settings)
    context = (
        _context(request, panelist, sections)
        | graph
        | {
            "pairing": pairing,
            "source": source,
            "arcs": [
                (_(pairing.columns[each.subject.other]), each)
                for section in sections
                for each in section.questions
            ],
            "of_items": pairing.rows.keys() <= study.items.keys(),
            "parts": [
                (each, value_in_words(each, settings[each.id], study.names))
                for each in study.declaration.settings
                if isinstance(each, Reference)
            ],
        }
    )
    return render(request, "studies/map.html", context)
