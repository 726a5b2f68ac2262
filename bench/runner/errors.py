"""The two ways a benchmark goes wrong."""


class Refusal(Exception):
    """The request cannot be met, and nothing has been measured."""


class RunFailed(Exception):
    """A server, a transaction or a check failed, so the cell has no result."""
