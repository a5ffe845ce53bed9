"""Handing a study's weights to the fleet or to another study."""
