from django.conf import settings

DATE_FORMAT = SHORT_DATE_FORMAT = "j b Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j b Y, H:i"
ZONED_DATETIME_FORMAT = "j b Y, H:i e"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
# Spain and much of South America write 1.234,5. Mexico and others write 1,234.5.
DECIMAL_SEPARATOR = "." if settings.SPANISH_DECIMAL_POINT else ","
THOUSAND_SEPARATOR = "," if settings.SPANISH_DECIMAL_POINT else "."
NUMBER_GROUPING = 3
