"""Give the stored planned orders their outcome.

`fault_found=False` was only the default, so an order that says nothing else stays unknown.
"""

from django.db import migrations
from django.db.models import Q
from django.utils import timezone


def set_outcomes(apps, schema_editor):
    orders = apps.get_model("devices", "WorkOrder").objects.using(schema_editor.connection.alias)
    planned = orders.filter(kind="planned")
    found_fault = Q(fault_found=True) | Q(failure_mode__isnull=False)
    # A new `updated_at` tells programs that poll for changes, and the caches.
    now = timezone.now()
    planned.filter(found_fault).update(
        outcome="failed", fault_found=True, no_fault_found=False, updated_at=now
    )
    planned.filter(no_fault_found=True).update(outcome="passed", updated_at=now)


class Migration(migrations.Migration):
    dependencies = [
        ("devices", "0002_guards_and_outcomes"),
    ]

    operations = [
        migrations.RunPython(set_outcomes, migrations.RunPython.noop),
    ]
