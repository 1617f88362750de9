"""Failures of a run. What is wrong with a STEP file is a finding, not one of these."""


class StepgraphError(Exception):
    """The run could not be done. The message says why, and what to do."""


class UsageError(StepgraphError):
    """A path, name, option or setting is wrong."""


class ServerError(StepgraphError):
    """Neo4j could not be fetched, started, reached or written to."""


class QueryError(StepgraphError):
    """The server refused a piece of Cypher, or it ran out of time."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class TooLargeError(ServerError):
    """A transaction did not fit the server's memory."""


class RuleError(StepgraphError):
    """A rule file is malformed, or its query could not run."""
