"""What people judge, and what follows from it."""

from riskweb.old_names.finder import install

install()
