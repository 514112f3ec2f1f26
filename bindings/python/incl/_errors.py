"""What can go wrong. None of it is a verdict."""


class Error(Exception):
    """The base of all exceptions of `incl`."""


class InputError(Error, ValueError):
    """The input is malformed, unsupported or unreadable, or the inputs do not fit together.

    `line` and `column` count from 1. If a file cannot be read, `__cause__` is the `OSError`.
    """

    origin: str | None = None
    line: int | None = None
    column: int | None = None


class Ambiguous(InputError):
    """The input has two readings. The message shows both, and what to write for each."""


class Undecided(Error):
    """Time or memory ran out. A check raises this only when its result is taken for true or false."""


class InvalidCertificate(Error):
    """The certificate does not prove its claim about these automata."""


class InternalError(Error):
    """A fault in `incl` itself."""
