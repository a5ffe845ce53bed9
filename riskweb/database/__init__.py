"""What the ORM does too slowly or not at all, on PostgreSQL and on SQLite alike."""
