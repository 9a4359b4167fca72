"""Tests know a note by its code and its facts, never by its wording."""


def codes(holder):
    """The codes of the notes of a result, or of the notes themselves."""
    return [note.code for note in getattr(holder, "notes", holder)]


def facts(holder, code):
    """The values that were filled into the one note with this code."""
    (note,) = (note for note in getattr(holder, "notes", holder) if note.code == code)
    return note.facts
