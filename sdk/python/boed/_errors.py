"""What the package raises and warns with."""


class Error(Exception):
    """The work could not be done. The program would exit with 1."""


class InputError(Error, ValueError):
    """The study, the data, a keyword or the function is wrong. The program would exit with 2."""


class Warning(UserWarning):
    """A result should not be trusted as it stands."""
