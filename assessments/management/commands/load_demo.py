"""The `load_demo` command."""

from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.management.base import CommandError
from django.db import transaction
from django.utils import timezone

from assessments.demo.hospital import enter_hospital
from assessments.demo.thesis import enter_thesis_example
from assessments.extensions import AFTER_THE_DEMO, DEMO_RECORDS
from assessments.forecasts.services import forecast_now, request_rankings
from assessments.plans.services import save_plan
from assessments.runs.services import run_now
from assessments.studies.initial_documents import worked_example
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role, User
from riskweb.data_folder import stored_secret
from riskweb.jobs.services import perform
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Fill the demo's own data folder, once. `riskweb serve --demo` calls this."

    def handle(self, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("Invented data goes only into the demo. Use `riskweb serve --demo`.")
        password = stored_secret(settings.HOME / "demo-password", length=9)
        if not User.objects.exists():
            self.stdout.write("Inventing a hospital...")
            self.load(password)
        self.stdout.write(f"Sign in as one of: {', '.join(reversed(Role.values))}")
        self.stdout.write(f"Password: {password}")

    @transaction.atomic
    def load(self, password: str) -> None:
        """Create an account for each role, the two assessments, their runs, studies and a plan."""
        for role in Role:
            User.objects.create(
                username=role.value,
                name=str(role.label),
                role=role,
                password=make_password(password),
            )
        actor = Actor.command()
        hospital = enter_hospital(actor)
        for add_records in DEMO_RECORDS:
            add_records(actor)
        example = enter_thesis_example(actor)
        # Just over a year back, so that hindsight has a whole year to check against.
        run_now(actor, hospital, timezone.localdate() - timedelta(days=370), looks_back=True)
        for method in ("fuzzy-rpn", "monte-carlo", "action-plan"):
            start_study_run(actor, create_study(actor, worked_example(method)))
        run_now(actor, example, simulates=True)
        run = run_now(actor, hospital, simulates=True)
        forecast = forecast_now()
        request_rankings(forecast, ring=False)
        if forecast.rankings_job_id:
            perform(forecast.rankings_job_id)
        plan = {
            "name": "Five years",
            "run": run,
            "budgets": [1_200_000] * 5,
            "inflation": 3,
            "capital_threshold": 5000,
            "starts_on": date(run.as_of.year + 1, 1, 1),
        }
        save_plan(actor, None, plan)
        for add_to_the_demo in AFTER_THE_DEMO:
            add_to_the_demo(actor, run)
