"""A method's settings and item fields, as forms and in words."""
