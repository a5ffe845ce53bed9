from django.db import migrations

from riskweb.database.search_migration import plain_letters_in


class Migration(migrations.Migration):
    dependencies = [("assessments", "0007_study_exports")]

    operations = [
        migrations.RunPython(
            plain_letters_in("assessments.DeviceResult"),
            migrations.RunPython.noop,
        ),
    ]
