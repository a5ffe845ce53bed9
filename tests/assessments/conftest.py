import pytest

from assessments.plans.services import save_plan
from tests.helpers import OPERATOR, run


@pytest.fixture
def solved(work):
    def make(budgets, **fields):
        plan = save_plan(
            OPERATOR, None, {"name": "Plan", "run": run(), "budgets": budgets, **fields}
        )
        work()
        plan.refresh_from_db()
        return plan

    return make
