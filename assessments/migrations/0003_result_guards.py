from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assessments", "0002_run_layout"),
    ]

    operations = [
        migrations.AddField(
            model_name="deviceresult",
            name="guard_list",
            field=models.CharField(db_default="", default="", max_length=250),
        ),
    ]
