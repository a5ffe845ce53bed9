import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("devices", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="device",
            name="calibrated",
            field=models.BooleanField(
                default=False,
                help_text="Guards this unit even if its type needs no calibration.",
                verbose_name="needs calibration",
            ),
        ),
        migrations.AddField(
            model_name="devicetype",
            name="calibrated",
            field=models.BooleanField(
                default=False,
                help_text="It measures, doses or holds a temperature that care depends on. Its units keep their scheduled inspection whatever their score.",
                verbose_name="needs calibration",
            ),
        ),
        migrations.AddField(
            model_name="devicetype",
            name="schedule_rule",
            field=models.CharField(
                blank=True,
                help_text="Where the schedule is set by law: the rule to show a surveyor.",
                max_length=200,
                verbose_name="rule that sets its schedule",
            ),
        ),
        migrations.AddField(
            model_name="recallsync",
            name="fetched",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="recallsync",
            name="upload",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="devices.import",
            ),
        ),
        migrations.AddField(
            model_name="recordsettings",
            name="count_gaps",
            field=models.BooleanField(
                default=False,
                help_text="Tick this only if nothing was repaired in them, and no records are missing.",
                verbose_name="count months without any order as time without failures",
            ),
        ),
        migrations.AddField(
            model_name="workorder",
            name="outcome",
            field=models.CharField(
                choices=[("passed", "Passed"), ("failed", "Failed"), ("unknown", "Unknown")],
                default="unknown",
                max_length=10,
                verbose_name="outcome of the inspection",
            ),
        ),
        migrations.AddIndex(
            model_name="workorder",
            index=models.Index(
                condition=models.Q(("outcome__in", ["passed", "failed"])),
                fields=["opened_on"],
                name="orders_with_outcome",
            ),
        ),
    ]
