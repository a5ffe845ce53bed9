"""The pages that show a run: the dashboard, the ranking and the comparison."""
