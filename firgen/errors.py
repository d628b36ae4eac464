"""What firgen raises for a user's mistake. A failed check is a result, not an exception."""


class FirgenError(Exception):
    """A fault that the user can mend. The message names the place, the cause and a way out."""


class InputError(FirgenError, ValueError):
    """A spec, file or argument that firgen cannot use."""


class ToolError(FirgenError):
    """An outside tool that is missing, too old or broken."""
