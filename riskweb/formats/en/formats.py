# The month in letters, so that no reader has to guess the order.
DATE_FORMAT = SHORT_DATE_FORMAT = "j M Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j M Y, H:i"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
ZONED_DATETIME_FORMAT = "j M Y, H:i e"
