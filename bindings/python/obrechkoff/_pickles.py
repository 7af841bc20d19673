"""Pickles are stored data, so each carries a version. Every later release opens the earlier ones."""

from __future__ import annotations

from typing import Any

VERSION = 1


def stamp(**contents: Any) -> dict[str, Any]:
    return {"version": VERSION, **contents}


def check(state: Any, what: str, **kinds: type) -> None:
    """`kinds` has the type of each entry that must be there."""
    if not isinstance(state, dict) or "version" not in state:
        raise ValueError(f"the pickled {what} is damaged: it has no version")
    if state["version"] not in range(1, VERSION + 1):
        raise ValueError(
            f"the pickled {what} has version {state['version']}, and this release of "
            f"obrechkoff opens those up to {VERSION}"
        )
    for name, kind in kinds.items():
        require(name in state and isinstance(state[name], kind), what, name)


def require(holds: Any, what: str, name: str) -> None:
    if not holds:
        raise ValueError(f"the pickled {what} is damaged in its entry {name!r}")
