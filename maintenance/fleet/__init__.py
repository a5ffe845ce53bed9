"""What the register, the work orders and the approvals say of each unit's upkeep."""
