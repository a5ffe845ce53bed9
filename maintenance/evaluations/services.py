"""Signing a yearly evaluation, and the job that keeps its figures in a PDF."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.reports.recalls import Recalls
from assessments.results.selectors import approvals_in_force
from devices.models import Device
from maintenance.calendar.refreshing import refresh_now
from maintenance.models import Evaluation
from maintenance.monitoring.refreshing import live_scores, refresh_monitoring
from maintenance.monitoring.watch import Watch
from maintenance.report.results import Results
from maintenance.report.review import evaluation_facts, latest_evaluation, next_review
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.accounts.scope import Scope
from riskweb.accounts.sites import listed_sites
from riskweb.documents.model import Document, Headline, Section
from riskweb.documents.pdf import as_pdf
from riskweb.history.services import build_change, locked
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.models import State
from riskweb.jobs.services import enqueue, handles
from riskweb.languages.choices import current_language, in_english
from riskweb.text import tidy, tidy_lines

FIELDS = ("conclusion", "findings", "qualification")


@transaction.atomic
def sign_evaluation(actor: Actor, values: Mapping[str, Any]) -> Evaluation:
    """Store the actor's evaluation of their own sites, and have the worker make its PDF."""
    actor.require(Role.MANAGER)
    evaluation = Evaluation(
        conclusion=values.get("conclusion", ""),
        findings=tidy_lines(values.get("findings", "")),
        qualification=tidy(values.get("qualification", "")),
        user=actor.user,
        signed_by=actor.signature,
    )
    evaluation.full_clean(exclude=["job", "pdf"])
    evaluation.job = enqueue("evaluation", actor.user, language=current_language())
    evaluation.save()
    evaluation.sites.set(actor.scope.sites or ())
    build_change(actor, evaluation, {}, created=True).save()
    return evaluation


@transaction.atomic
def make_file_again(actor: Actor, evaluation: Evaluation) -> None:
    """Have the worker try again to make a PDF that it could not make. A finished one stays."""
    actor.require(Role.MANAGER, of=evaluation)
    evaluation = locked(evaluation)
    if evaluation.job.state in (State.FAILED, State.REFUSED):
        evaluation.job = enqueue("evaluation", actor.user, language=evaluation.job.language)
        evaluation.save(update_fields=["job"])


def evaluation_due_on(scope: Scope) -> date | None:
    """Return the day a year after the oldest programme in force, or after a later evaluation."""
    oldest = scope.narrow(approvals_in_force()).order_by("at").first()
    evaluation = latest_evaluation(scope)
    return next_review(oldest, evaluation)


@handles("evaluation")
def _evaluation_job(attempt: Attempt) -> None:
    evaluation = Evaluation.objects.get(job=attempt.job)
    attempt.report(0.1, _("Gathering the year’s figures"))
    evaluation.pdf = as_pdf(_document(evaluation))
    with attempt.finishing():
        evaluation.save(update_fields=["pdf"])


def _document(evaluation: Evaluation) -> Document:
    with in_english():
        refresh_now()
        refresh_monitoring()
    scope = Scope.of(evaluation.sites.values_list("pk", flat=True))
    devices = scope.narrow(Device.objects.all())
    today = timezone.localdate()
    watch = Watch(devices, today, live_scores())
    results = Results(watch, devices, scope, is_whole_fleet=not scope.is_limited)
    headline = Headline(f"{evaluation.get_conclusion_display()}. {results.figures.headline}")
    return Document(
        title=_("Yearly evaluation of the maintenance programme"),
        subtitle=listed_sites(scope.sites) if scope.sites else _("All sites"),
        footer=_("%(name)s. It claims no compliance with any rule or standard.")
        % {"name": evaluation},
        sections=[
            Section("", [headline, evaluation_facts(evaluation)]),
            results.section(),
            Recalls(devices, today).section(),
        ],
    )
