"""What the work orders say of each type, model and unit."""
