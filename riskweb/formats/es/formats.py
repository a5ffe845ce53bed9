DATE_FORMAT = SHORT_DATE_FORMAT = "j b Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j b Y, H:i"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
DECIMAL_SEPARATOR = ","
# Django separates thousands by a space. Spain and South America mostly write a point.
THOUSAND_SEPARATOR = "."
NUMBER_GROUPING = 3
