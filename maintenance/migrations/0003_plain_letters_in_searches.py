from django.db import migrations

from riskweb.database.search_migration import plain_letters_in


class Migration(migrations.Migration):
    dependencies = [("maintenance", "0002_inspections_and_monitoring")]

    operations = [
        migrations.RunPython(
            plain_letters_in("maintenance.Group"),
            migrations.RunPython.noop,
        ),
    ]
