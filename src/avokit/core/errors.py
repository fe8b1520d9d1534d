"""The one error that blames the input."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place, the cause and the remedy.

    The command line prints it without a traceback and exits with status 2.
    """
