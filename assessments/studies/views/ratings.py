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
from assessments.ratings.pairs import pair_criterion, title_of
from assessments.ratings.responses import save_sheet
from assessments.ratings.sheet import Question, Section
from assessments.studies.feedback import consistency_of, map_of
from assessments.studies.items import Item
from assessments.studies.result_words import with_translated_names
from assessments.studies.sheets import answerable_seats, asked_criteria, seat_for
from engine.pairs import Pairing
from engine.references import Reference
from riskweb.accounts.access import find, requires, rights
from riskweb.accounts.models import Role

_ITEMS_ON_A_SCREEN = 10


def _stored_answers(panelist: Panelist) -> dict[tuple[str, str], str]:
    """Return the expert's answers as text, by subject key and criterion."""
    rows = panelist.ratings.values_list("subject", "criterion", "value")
    return {(subject, criterion): as_text(value) for subject, criterion, value in rows}


def _context(request: HttpRequest, panelist: Panelist, sections: list[Section]) -> dict[str, Any]:
    """Return the template context that all of these screens share."""
    questions = [question for section in sections for question in section.questions]
    return {
        "assessment": panelist.assessment,
        "panelist": panelist,
        "can": rights(request.user, panelist.assessment),
        "seats": answerable_seats(request, panelist.assessment),
        "sections": sections,
        "total": len(questions),
        "answered": sum(bool(question.answer) for question in questions),
        "cannot_judge": CANNOT_JUDGE,
        "onward": panelist.assessment.get_absolute_url(),
        "onward_label": _("Back to the study"),
    }


@requires(Role.ENGINEER)
@never_cache
def rate(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show screen `number` of the items to rate, or save posted ratings."""
    study = find(request, Assessment.studies, pk=pk)
    panelist = seat_for(request, study)
    if panelist is None:
        return redirect(study)
    items = [item for item in study.items.values() if asked_criteria(study, item)]
    stored = _stored_answers(panelist)
    if request.method == "POST":
        # Items may have been added or removed since the screen was shown, so any takes an answer.
        sections = [_item_section(study, item, stored) for item in items]
        return save_sheet(request, panelist, sections)
    page = Paginator(items, _ITEMS_ON_A_SCREEN).get_page(number)
    sections = [_item_section(study, item, stored) for item in page]
    context = _context(request, panelist, sections) | {"page": page}
    if page.has_next():
        onward = reverse("rate-study", args=[pk, page.number + 1])
        context |= {"onward": f"{onward}?seat={panelist.pk}", "onward_label": _("Next items")}
    return render(request, "studies/rate.html", context)


def _item_section(study: Assessment, item: Item, stored: dict[tuple[str, str], str]) -> Section:
    title = item.get("name") or item["id"]
    if group := item.get("group"):
        title = f"{group} · {title}"
    subject = Subject(item=item["id"])
    questions = [
        Question(subject, criterion, stored.get((subject.key, criterion.id), ""))
        for criterion in asked_criteria(study, item)
    ]
    return Section(title, questions)


def _pair_sections(
    panelist: Panelist,
    pairing: Pairing,
    wanted: Callable[[Subject], bool],
    called: Sequence[str] = (),
) -> list[Section]:
    """Return the wanted questions, in a section for each row whose `mode` is the row's id.

    `called` has the words for a pair's row and column, if their own names are not to be used.
    """
    stored = _stored_answers(panelist)
    by_row: dict[str, list[Question]] = {}
    for first, second in pairing.asked():
        subject = Subject(item=first, other=second)
        names = called
        # A reciprocal pair is asked the way round in which it was answered.
        mirrored = Subject(item=second, other=first)
        if pairing.is_reciprocal and (mirrored.key, PAIR) in stored:
            subject = mirrored
            names = called[::-1]
        if wanted(subject):
            criterion = pair_criterion(pairing, subject.item, subject.other, names)
            answer = stored.get((subject.key, PAIR), "")
            by_row.setdefault(first, []).append(Question(subject, criterion, answer))
    return [Section(first, questions) for first, questions in by_row.items()]


@requires(Role.ENGINEER)
@never_cache
def pairs(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    """Show the named pairing as a list, a grid (`?grid`) or a map, or save posted answers.

    An htmx request gets only the feedback, which the page refreshes as the expert answers.
    """
    study = find(request, Assessment.studies, pk=pk)
    pairing = next((pairing for pairing in study.pairings if pairing.id == name), None)
    panelist = seat_for(request, study)
    if panelist is None or pairing is None:
        return redirect(study)
    pairing = with_translated_names(pairing, set(study.names.values()))
    if request.method == "POST":
        return save_sheet(request, panelist, _posted_sections(request, panelist, pairing))
    if pairing.is_map:
        return _map_page(request, panelist, pairing)
    feedback = {"consistency": consistency_of(panelist, pairing)}
    if request.htmx:  # type: ignore[attr-defined]
        return render(request, "studies/consistency.html", feedback)
    as_grid = "grid" in request.GET
    called = (_("Row"), _("Column")) if as_grid else ()
    sections = _pair_sections(panelist, pairing, lambda subject: True, called)
    context = _context(request, panelist, sections) | feedback | {"pairing": pairing}
    context |= {"title": title_of(pairing)} | _onward(panelist, pairing)
    if as_grid:
        return render(request, "studies/pair_grid.html", context | _grid(pairing, sections))
    return render(request, "studies/pairs.html", context)


def _onward(panelist: Panelist, pairing: Pairing) -> dict[str, str]:
    """Return the context that leads on to the study's next group of pairs, if it has one."""
    study = panelist.assessment
    ids = [candidate.id for candidate in study.pairings]
    for later in study.pairings[ids.index(pairing.id) + 1 :]:
        if not later.is_map and any(later.asked()):
            address = reverse("study-pairs", args=[study.pk, later.id])
            return {"onward": f"{address}?seat={panelist.pk}", "onward_label": _("Next pairs")}
    return {}


def _posted_sections(request: HttpRequest, panelist: Panelist, pairing: Pairing) -> list[Section]:
    """Return the sections of the pairs that the request answers."""

    def is_posted(subject: Subject) -> bool:
        return f"{subject.key}:{PAIR}" in request.POST

    # Either way round, since the page may be older than the stored answers.
    both_ways = replace(pairing, is_reciprocal=False)
    return _pair_sections(panelist, both_ways, is_posted)


def _grid(pairing: Pairing, sections: list[Section]) -> dict[str, Any]:
    """Return the context that lays the questions out as a grid, without empty rows and columns."""
    cells = {}
    for section in sections:
        for question in section.questions:
            subject = question.subject
            # A mirrored question has its row as `other`.
            column = subject.other if subject.item == section.mode else subject.item
            cells[section.mode, column] = question
    used = {column for _row, column in cells}
    columns = [column for column in pairing.columns if column in used]
    rows = []
    for section in sections:
        questions = [cells.get((section.mode, column)) for column in columns]
        rows.append((pairing.rows[section.mode], questions))
    return {
        "prompt": _(pairing.question)
        % {"first": _("the row"), "second": _("the column"), "about": pairing.about},
        "columns": [pairing.columns[column] for column in columns],
        "rows": rows,
    }


def _map_page(request: HttpRequest, panelist: Panelist, pairing: Pairing) -> HttpResponse:
    """Show the expert's map, and ask for the arcs that leave the concept in `?from=`."""
    study = panelist.assessment
    source = request.GET.get("from", "")
    if source not in pairing.rows:
        source = ""
    graph = map_of(panelist, pairing, source, f"{request.path}?seat={panelist.pk}")
    if request.htmx:  # type: ignore[attr-defined]
        return render(request, "studies/graph.html", {"graph": graph})
    sections = _pair_sections(panelist, pairing, lambda subject: subject.item == source)
    arcs = [
        (pairing.rows[question.subject.other], question)
        for section in sections
        for question in section.questions
    ]
    settings = study.declaration.read_settings(study.settings)
    item_settings = [
        (setting, value_in_words(setting, settings[setting.id], study.names))
        for setting in study.declaration.settings
        if isinstance(setting, Reference)
    ]
    context = _context(request, panelist, sections) | {
        "graph": graph,
        "pairing": pairing,
        "names": pairing.rows,
        "source": source,
        "arcs": arcs,
        "of_items": pairing.rows.keys() <= study.items.keys(),
        "parts": item_settings,
    }
    return render(request, "studies/map.html", context)
