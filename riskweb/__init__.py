"""Settings, commands, and the small apps that know nothing of devices."""

from riskweb.old_names import OLD_NAMES

OLD_NAMES.install()
