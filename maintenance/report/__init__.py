"""What maintenance adds to a run's report."""
