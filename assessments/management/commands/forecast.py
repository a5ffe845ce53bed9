"""The `forecast` command."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandParser

from assessments.forecasts.exports import PRINTED_COLUMNS, export_units
from assessments.forecasts.services import forecast_now
from assessments.forecasts.track_record import verdict_on
from assessments.management.commands.rank import iso_date
from devices.models import Device
from riskweb.documents.tables import write_csv
from riskweb.jobs.models import State
from riskweb.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Forecast each device's failures in the next twelve months and print them as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--as-of", type=iso_date, help="use no work order after this day")

    def handle(self, *, as_of: date | None, **options: Any) -> None:
        forecast = forecast_now(as_of)
        if forecast.job.state == State.REFUSED:
            tags = Device.objects.ranked_on(forecast.as_of).values_list("asset_tag", flat=True)
            write_csv(self.stdout, PRINTED_COLUMNS, ([tag, None, None, None] for tag in tags))
            self.note(forecast.job.message)
        elif forecast.job.state == State.DONE:
            rows = export_units(forecast.units.all(), PRINTED_COLUMNS)
            write_csv(self.stdout, PRINTED_COLUMNS, rows)
            summary = "From {failures} failures, {first} to {last}. ".format(**forecast.grounds)
            self.note(summary + verdict_on(forecast.record).text)
        else:
            raise ValidationError(forecast.job.message)
