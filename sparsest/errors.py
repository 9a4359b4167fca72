"""Errors and notes. They hold the names of arguments as fields, for each front end to spell."""

from collections.abc import Callable, Iterable
from string import Formatter
from typing import Any, NamedTuple, Self


class Term(NamedTuple):
    """An argument, a function or a constant under its Python name, and any value it is set to."""

    name: str
    value: str | None = None


def in_python(term: Term) -> str:
    """Spell a term as it is typed in Python."""
    name = {
        "pair": "a pair (low, high)",
        "load": "Sketch.load",
        "read": "sparsest.read",
        "from_pvalues": "sparsest.zscores.from_pvalues",
        "from_samples": "sparsest.from_samples",
    }
    if term.value in ("True", "False"):
        return f"{term.name}={term.value}"
    return name.get(term.name, term.name) if term.value is None else f'{term.name}="{term.value}"'


class Message(str):
    """A sentence in Python's spelling, which keeps its `parts`: plain text and terms."""

    parts: tuple[str | Term, ...]

    def __new__(cls, *parts: str | Term) -> Self:
        flat = tuple(each for part in parts for each in getattr(part, "parts", [part]))
        message = super().__new__(cls, _joined(flat, in_python))
        message.parts = flat
        return message

    def __reduce__(self) -> Any:
        return str, (str(self),)


def _joined(parts: tuple[str | Term, ...], spell: Callable[[Term], str]) -> str:
    return "".join(spell(part) if isinstance(part, Term) else part for part in parts)


def spelled(text: str, spell: Callable[[Term], str]) -> str:
    """Return a message in the spelling of a front end. Plain text is returned as it is."""
    return _joined(Message(text).parts, spell)


def say(template: str, *values: Any) -> Message:
    """Fill each unnamed field with the next value, and keep each named field as a term.

    >>> message = say("{df} is {:g}: use {method=counts}.", 0.5)
    >>> message, message.parts[1]
    ('df is 0.5: use method="counts".', Term(name='df', value=None))
    """
    formatter, remaining = Formatter(), iter(values)
    parts: list[str | Term] = []
    for text, name, form, conversion in formatter.parse(template):
        parts.append(text)
        if name:
            parts.append(Term(*name.split("=")))
        elif name is not None:
            value = next(remaining)
            if conversion and (value is None or isinstance(value, bool)):
                value = Term(repr(value))
            if not isinstance(value, Message | Term):
                value = format(formatter.convert_field(value, conversion), form or "")
            parts.append(value)
    return Message(*parts)


class Note(Message):
    """A sentence of a report. Programs know it by its `code`, which no release changes.

    `is_doubt` says that it puts the result in doubt, as against only informing. `facts` are the
    values that were filled in; they are not stored with a result.
    """

    code: str
    is_doubt: bool
    facts: tuple[Any, ...]

    def __new__(
        cls, text: str, code: str = "other", is_doubt: bool = True, facts: tuple[Any, ...] = ()
    ) -> Self:
        note = super().__new__(cls, text)
        note.code, note.is_doubt, note.facts = code, is_doubt, facts
        return note

    def __reduce__(self) -> Any:
        return Note, (str(self), self.code, self.is_doubt)

    def spelled(self, spell: Callable[[Term], str]) -> "Note":
        """Return the note in the spelling of a front end."""
        return Note(spelled(self, spell), self.code, self.is_doubt, self.facts)


def remark(code: str, template: str, *values: Any) -> Note:
    """Return a note that informs, in the words that `say` gives.

    >>> note = remark("left_out", "{:,} rows were left out.", 1200)
    >>> note, note.code, note.facts
    ('1,200 rows were left out.', 'left_out', (1200,))
    """
    return Note(say(template, *values), code, False, values)


def doubt(code: str, template: str, *values: Any) -> Note:
    """Return a note that puts the result in doubt. R raises it as a warning."""
    return Note(say(template, *values), code, True, values)


def notes_in(sentences: Iterable[str]) -> tuple[Note, ...]:
    """Return the distinct sentences as notes. One that has no code gets the code "other"."""
    return tuple(
        each if isinstance(each, Note) else Note(each) for each in dict.fromkeys(sentences)
    )


def named(name: str) -> Message:
    """Return a name for a message: an argument's if it is one word, and otherwise a phrase."""
    return Message(Term(name) if name.isidentifier() and not isinstance(name, Message) else name)


class InputError(ValueError):
    """An argument or a file cannot be used. The message gives the cause, then the remedy."""

    @classmethod
    def saying(cls, template: str, *values: Any) -> Self:
        """Return the error whose message is `say` of these."""
        return cls(say(template, *values))

    @property
    def message(self) -> Message:
        """The message, with its terms."""
        first = self.args[0] if len(self.args) == 1 else None
        return first if isinstance(first, Message) else Message(str(self))

    @property
    def argument(self) -> str | None:
        """The name of the first argument that the message mentions, if there is one."""
        return next((part.name for part in self.message.parts if isinstance(part, Term)), None)


class InputTypeError(InputError, TypeError):
    """An argument is of the wrong kind, such as text where numbers belong."""


class MissingExtraError(InputError, ImportError):
    """An optional dependency is not installed."""

    @classmethod
    def naming(cls, job: str, package: str, extra: str) -> "MissingExtraError":
        """Return the error for a `job` that needs `package`, which `extra` installs."""
        return cls(
            f"{job} needs {package}, which is not installed: run `pip install {package}`, "
            f'or `pip install ".[{extra}]"` in a clone of sparsest.'
        )
