"""What the whole API shares, and its resources that know no domain."""
