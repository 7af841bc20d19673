"""The library's errors and warnings as Python's."""

from __future__ import annotations

import re
import sys
import warnings
from types import FrameType

_OBR_MEM_FAIL, _OBR_ILL_INPUT, _OBR_BAD_T, _OBR_TOO_CLOSE = -20, -22, -25, -27

# The library gives its advice in the words of the C API.
_OWN_WORDS = {
    "; a stiff problem needs collocation with a linear solver, which obrechkoff::attach offers": "",
    "collocation with a linear solver": 'method="collocation" with jac, jac_sparsity or stiff=True',
    "set a maximum step": "set max_step",
    "ObrechkoffSetLinear": "linear=True",
    "the Jacobian routine": "jac",
    "root function": "event function",
    "raise the limit, or call again": "raise max_steps",
}


class IntegrationError(RuntimeError):
    """An integration has failed. The integrator holds its last good state.

    `flag` is one of the negative flags of the C API.
    """

    __module__ = "obrechkoff"

    def __init__(self, message: str, flag: int = 0) -> None:
        super().__init__(message)
        self.flag = flag


class IntegrationWarning(RuntimeWarning):
    """The run goes on, but may be less accurate or much slower than it should be."""

    __module__ = "obrechkoff"


class InputWarning(UserWarning):
    """A reader had to assume something, or the input looks like a slip."""

    __module__ = "obrechkoff"


def in_own_words(text: str) -> str:
    for theirs, ours in _OWN_WORDS.items():
        text = text.replace(theirs, ours)
    return text


def exception_for(flag: int, text: str) -> Exception:
    text = in_own_words(text)
    if flag == _OBR_MEM_FAIL:
        return MemoryError(text)
    if flag in (_OBR_ILL_INPUT, _OBR_BAD_T, _OBR_TOO_CLOSE):
        return ValueError(text)
    return IntegrationError(text, flag)


def without_dashes(text: str) -> str:
    """The readers name the options of the program, which are keyword arguments here."""
    return re.sub(r"(?<!\S)--(?=(units|G|interval|encoding|rayleigh)\b)", "", text)


def _warn(text: str, category: type[Warning]) -> None:
    """Points at the user's call, however deep in the package the cause was found."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, category, stacklevel=level)


def warn(text: str) -> None:
    _warn(in_own_words(text), IntegrationWarning)


def warn_of_model(text: str) -> None:
    """The advice after the cause is for options that a model does not have."""
    _warn(text.partition("; ")[0], IntegrationWarning)


def warn_of_input(text: str) -> None:
    _warn(without_dashes(text), InputWarning)
