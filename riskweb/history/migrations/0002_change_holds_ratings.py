from django.db import migrations, models


def mark_ratings(apps, schema_editor):
    """Mark the stored changes to ratings. Each is on a seat, with a note that starts "Rated "."""
    changes = apps.get_model("history", "Change").objects
    changes.filter(subject="assessments.panelist", note__startswith="Rated ").update(
        holds_ratings=True
    )


class Migration(migrations.Migration):
    dependencies = [("history", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="change",
            name="holds_ratings",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.RunPython(mark_ratings, migrations.RunPython.noop),
    ]
