"""What every page and API route shares: forms, lists, errors."""
