"""What the hospital owns, and what has happened to it."""

from riskweb.old_names.finder import install

install()
