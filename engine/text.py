"""Marking the engine's texts for translation, without Django."""


def gettext_noop(text: str) -> str:
    """Mark text for the message catalogue. The pages translate it when they show it."""
    return text
