"""The errors that windbank raises on purpose."""

from collections.abc import Iterable


class WindbankError(Exception):
    """A failure with a message written for the user."""


class InputError(WindbankError, ValueError):
    """A file, key or value that cannot be used. The command line exits with 2."""


class RunError(WindbankError):
    """Valid input that could not be carried through. The command line exits with 1."""


def with_notices(message: str, notices: Iterable[str]) -> str:
    """A run that stops shows no notices, yet they often hold the cause: an empty row, an assumed zone."""
    return "\nNote: ".join([message, *notices])
