"""What people judge, and what follows from it."""

import riskweb  # noqa: F401 (it makes the old names of this package work)
