"""The rules by which ratings and inspections give a guard. `zones.GUARDS` lists the guards."""

import numpy as np

from engine.fleet.criteria import MODE_IDS
from engine.fuzzy import Bools, Floats
from engine.ranks import reaches

# Harm and inspections on record count for this long.
RECORD_MONTHS = 36
FEWEST_FAILED_INSPECTIONS = 3
FAILING_SHARE = 0.1
# On D1, 7 is "no sign". On S1 and S2, 5 is "moderate injury".
HIDDEN_FROM = 7
INJURIOUS_FROM = 5


def hidden_modes(cells: Floats) -> Bools:
    """Mark the failure modes that give no sign and could injure someone.

    Repair on failure needs someone to notice the failure. `cells` is mode × criterion, pooled.
    """
    detection = cells[:, MODE_IDS.index("D1")]
    harm = np.fmax(cells[:, MODE_IDS.index("S1")], cells[:, MODE_IDS.index("S2")])
    return reaches(detection, HIDDEN_FROM) & reaches(harm, INJURIOUS_FROM)


def is_failing_inspections(failed: int, with_outcome: int) -> bool:
    """Return whether so many failed, of the inspections with a known outcome, call for a guard."""
    return failed >= FEWEST_FAILED_INSPECTIONS and failed / with_outcome >= FAILING_SHARE
