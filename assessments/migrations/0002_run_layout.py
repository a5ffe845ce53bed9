import riskweb.database.fields
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("assessments", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="layout",
            field=riskweb.database.fields.OrderedJSON(default=dict),
        ),
    ]
