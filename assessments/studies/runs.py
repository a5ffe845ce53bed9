from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.ratings.blind import STILL_BLIND, RatingVisibility
from assessments.studies.document import document_of
from assessments.weights.sources import sources_in_force
from engine.document import read_study
from engine.registry import compute
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.engine_errors import as_validation_error
from riskweb.history.services import locked
from riskweb.jobs.attempt import Attempt
from riskweb.jobs.services import enqueue, handles


@transaction.atomic
def start_study_run(actor: Actor, study: Assessment) -> Run:
    actor.require(Role.MANAGER, of=study)
    study = locked(study)
    document = document_of(study)
    with as_validation_error():
        settings = read_study(study.declaration, document).settings
    seats = study.panel.annotate(answers=Count("ratings")).values(
        "pk", "name", "qualification", "weight", "answers"
    )
    run = Run.of_studies.create(
        assessment=study,
        job=enqueue("study-run", actor.user),
        user=actor.user,
        as_of=timezone.localdate(),
        settings=settings,
        seed=settings.get("seed", 0) % 2**31,
        scope={"name": study.name, "weight_sources": sources_in_force(study)},
        panel={str(each["pk"]): each for each in seats},
        document=document,
    )
    run.sites.set(study.sites.all())
    return run


@handles("study-run")
def _study_job(attempt: Attempt) -> None:
    run = Run.of_studies.get(job=attempt.job)
    attempt.report(0, _("Computing the study"))
    with as_validation_error():
        result = compute(run.document, lambda share, step: attempt.report(share, _(step)))
    run.result, run.engine_version = result, result["engine_version"]
    with attempt.finishing():
        run.save()


def is_result_hidden(run: Run, user: User | None) -> bool:
    """A study's whole result is pooled ratings, so none of it shows while others rate blind."""
    return RatingVisibility.of(run.assessment, user).hides_some_of(run)


def readable_result(run: Run, user: User | None) -> dict[str, Any]:
    """Its tables, for a write that rests on them."""
    if is_result_hidden(run, user):
        raise ValidationError(STILL_BLIND, "conflict")
    if run.result is None:
        raise ValidationError(_("This run has no result."), "conflict")
    return run.result["tables"]
