"""The `riskweb` command."""

import gc
import io
import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    arguments = sys.argv[1:]
    # Imports and runs hold millions of objects, which the collector would walk again and again.
    gc.set_threshold(100_000, 20, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    if arguments[:1] == ["study"]:
        # A study needs no data folder, so it must work where none can be made.
        settings.configure(INSTALLED_APPS=["riskweb"])
    else:
        os.environ["DJANGO_SETTINGS_MODULE"] = "riskweb.settings"
        if arguments[:1] == ["serve"] and "--demo" in arguments:
            os.environ["RISKWEB_DEMO"] = "1"
    try:
        settings.INSTALLED_APPS  # noqa: B018 (Django would report a fault here as "unknown command")
        execute_from_command_line(["riskweb", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"riskweb: {error}")
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants; keep Python from flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
