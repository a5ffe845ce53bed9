"""Device types: editing, splitting and merging them."""
