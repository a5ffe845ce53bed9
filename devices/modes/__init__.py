"""Failure modes: the ways in which the devices of a type fail."""
