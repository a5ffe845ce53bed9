"""The `riskweb` command."""

import argparse
import gc
import io
import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    """Choose the settings, and run the management command that the arguments name."""
    arguments = sys.argv[1:]
    # Imports and runs hold millions of objects, which the collector would walk again and again.
    gc.set_threshold(100_000, 20, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Exports are UTF-8 with their own line ends, whatever the platform and its locale.
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    command = arguments[0] if arguments else ""
    if command == "study":
        # A study needs no data folder, so it must work where none can be made.
        settings.configure(INSTALLED_APPS=["riskweb"])
    else:
        os.environ["DJANGO_SETTINGS_MODULE"] = "riskweb.settings"
        if command == "serve" and "--demo" in arguments:
            os.environ["RISKWEB_DEMO"] = "1"
        if command == "serve":
            _take_url(arguments)
    try:
        # Load the settings now: Django would report a fault in them as "unknown command".
        settings.INSTALLED_APPS  # noqa: B018
        execute_from_command_line(["riskweb", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"riskweb: {error}")
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants; keep Python from flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _take_url(arguments: list[str]) -> None:
    """Put `--url` into the environment, where the settings and the worker read it."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--url", default="")
    if url := parser.parse_known_args(arguments)[0].url:
        if "--demo" in arguments:
            sys.exit("riskweb: the demo cannot be shared, so it takes no --url.")
        os.environ["RISKWEB_URL"] = url
        os.environ["RISKWEB_HTTPS"] = str(url.startswith("https://"))
