"""What every result has in common."""

from dataclasses import asdict, dataclass
from typing import Any

from sparsest.errors import notes_in


def plain(value: Any) -> Any:
    """Return a value in built-in types, with `note_codes` beside any `notes`."""
    if isinstance(value, dict):
        codes = (
            {"note_codes": [n.code for n in notes_in(value["notes"])]} if "notes" in value else {}
        )
        return {key: plain(item) for key, item in value.items()} | codes
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, str):
        return str(value)
    return value.item() if hasattr(value, "item") else value


class Noted:
    """A frozen dataclass whose `notes`, if it has any, are distinct and have codes."""

    def __post_init__(self) -> None:
        if "notes" in vars(self):
            vars(self)["notes"] = notes_in(vars(self)["notes"])

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Releases before 0.3 stored notes as plain text.
        vars(self).update(state)
        Noted.__post_init__(self)


@dataclass(frozen=True)
class Record(Noted):
    """A frozen result whose fields hold numbers, text, other records or tuples of them."""

    def to_dict(self) -> dict[str, Any]:
        """Return every field in built-in types, ready for strict JSON."""
        fields: dict[str, Any] = plain(asdict(self))
        return fields
