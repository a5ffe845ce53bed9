"""Let a stored device whose tag lists several, such as "HX-1, 700.001", be found by each."""

from django.db import migrations

from devices.identifiers import other_tag_keys


def set_other_tag_keys(apps, schema_editor):
    devices = apps.get_model("devices", "Device").objects.using(schema_editor.connection.alias)
    listing = devices.filter(asset_tag__regex="[,;|/]").values_list("pk", "asset_tag")
    for pk, asset_tag in list(listing):
        if keys := other_tag_keys(asset_tag, ""):
            devices.filter(pk=pk).update(other_tag_keys=" ".join(keys))


class Migration(migrations.Migration):
    dependencies = [
        ("devices", "0004_what_maintenance_needs"),
    ]

    operations = [
        migrations.RunPython(set_other_tag_keys, migrations.RunPython.noop),
    ]
