DATE_FORMAT = SHORT_DATE_FORMAT = "j b Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j b Y, H:i"
ZONED_DATETIME_FORMAT = "j b Y, H:i e"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
DECIMAL_SEPARATOR = ","
# Django separates thousands by a space. Spain and South America mostly write a point.
THOUSAND_SEPARATOR = "."
NUMBER_GROUPING = 3
