"""The errors that windbank raises on purpose."""


class WindbankError(Exception):
    """A failure with a message written for the user."""


class InputError(WindbankError, ValueError):
    """A file, key or value that cannot be used. The command line exits with 2."""


class RunError(WindbankError):
    """Valid input that could not be carried through. The command line exits with 1."""
