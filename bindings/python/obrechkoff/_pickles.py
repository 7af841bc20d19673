"""Pickles are stored data, so each carries a version. Every later release opens the earlier ones."""

from __future__ import annotations

from typing import Any

VERSION = 1


def stamp(**contents: Any) -> dict[str, Any]:
    return {"version": VERSION, **contents}


def check(state: dict[str, Any], what: str) -> None:
    if state.get("version") not in range(1, VERSION + 1):
        raise ValueError(
            f"the pickled {what} has version {state.get('version')}, and this release of "
            f"obrechkoff opens those up to {VERSION}"
        )
