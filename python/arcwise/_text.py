"""Makes a user's names and values fit to show."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def plain(value: object, longest: int | None = None) -> str:
    """One printable line: control characters and lone surrogates are spelt out."""
    text = str(value)
    if longest is not None and len(text) > longest:
        text = text[: longest - 1] + "…"
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def listing(items: Sequence[object], most: int = 6) -> str:
    """Give the first few as a list."""
    shown = [plain(repr(item), 40) for item in items[:most]]
    return f"[{', '.join(shown)}{', ...' if len(items) > most else ''}]"
