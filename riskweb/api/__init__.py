"""What the whole API shares: errors, filters, paging, parsing and base classes."""
