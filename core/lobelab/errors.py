"""What lobelab raises and warns of."""

__all__ = ["InputError", "LimitError", "PrecisionWarning"]


class InputError(ValueError):
    """A value or file that cannot be used. The message names the cause, for the user to read."""


class LimitError(InputError):
    """A request past one of the stated limits."""


class PrecisionWarning(UserWarning):
    """The weights cancel so nearly that the result has few correct digits."""
