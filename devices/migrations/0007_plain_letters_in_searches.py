from django.db import migrations

from riskweb.database.search_migration import plain_letters_in


class Migration(migrations.Migration):
    dependencies = [("devices", "0006_who_did_it_and_why_not")]

    operations = [
        migrations.RunPython(
            plain_letters_in("devices.Device", "devices.FailureMode", "devices.Recall", "devices.WorkOrder"),
            migrations.RunPython.noop,
        ),
    ]
