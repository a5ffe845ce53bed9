"""A whole instance as one file, which SQLite and PostgreSQL both write and read."""
