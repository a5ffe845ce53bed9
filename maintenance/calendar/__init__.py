"""When each unit is next visited: placing the visits, listing them, and exporting them."""
