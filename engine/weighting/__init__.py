"""From a panel's judgements to weights."""
