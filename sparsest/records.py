"""What every result has in common."""

from dataclasses import asdict, dataclass
from typing import Any


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if hasattr(value, "item") else value


@dataclass(frozen=True)
class Record:
    """A frozen result whose fields hold numbers, text, other records or tuples of them."""

    def to_dict(self) -> dict[str, Any]:
        """Return every field in built-in types, ready for strict JSON."""
        return {name: _plain(value) for name, value in asdict(self).items()}
