"""What the hospital owns, and what has happened to it."""

import riskweb  # noqa: F401 (it makes the old names of this package work)
