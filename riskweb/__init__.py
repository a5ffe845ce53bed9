"""Settings, commands, and the small apps that know nothing of devices."""

from riskweb.old_names.finder import install

install()
