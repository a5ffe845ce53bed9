"""An invented hospital, and the five devices of Jamshidi (2017)."""
