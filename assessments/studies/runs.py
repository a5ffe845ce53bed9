"""Running a study, and deciding who may read the result."""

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
    """Freeze the study's document in a new run, and queue the job that computes it."""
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
        # The column holds 31 bits. The engine takes the whole seed from the document.
        seed=settings.get("seed", 0) % 2**31,
        scope={"name": study.name, "weight_sources": sources_in_force(study)},
        panel={str(seat["pk"]): seat for seat in seats},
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
    run.result = result
    run.engine_version = result["engine_version"]
    with attempt.finishing():
        run.save()


def title_stem(run: Run) -> str:
    """Return how the title of a study that follows this run begins.

    It drops any ": method" that was added before, and is short enough to leave room for another.
    """
    return run.title.split(": ")[0][:140]


def is_result_hidden(run: Run, user: User | None) -> bool:
    """Return whether the run rests on ratings that this user may not see yet.

    A study's whole result is pooled ratings, so none of it shows while others rate blind.
    """
    return RatingVisibility.of(run.assessment, user).hides_some_of(run)


def require_result_tables(run: Run, user: User | None) -> dict[str, Any]:
    """Return the run's result tables. Raise ValidationError if it has none or they are hidden."""
    if is_result_hidden(run, user):
        raise ValidationError(STILL_BLIND, "conflict")
    if run.result is None:
        raise ValidationError(_("This run has no result."), "conflict")
    return run.result["tables"]
