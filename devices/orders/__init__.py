"""Work orders: saving them, finding their devices, and reading them from files."""
