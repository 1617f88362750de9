"""The prompt of `stepgraph shell`."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from ..api.repository import Repository
from ..errors import QueryError, StepgraphError, UsageError
from ..inert import printable
from ..log import log_caught
from ..queries.catalogue import Query, find_query, shipped_queries
from ..queries.running import MAY_WRITE
from ..queries.spelling import Names, ends_statement, written_names
from ..reports.rows import write_rows
from ..reports.text.exploring import write_instance, write_queries, write_tree
from ..reports.text.listings import write_models
from ..reports.text.terminal import Terminal
from ..text_files import decode_lines
from .progress import progress

_COMMANDS = {
    ":models": "the stored models",
    ":queries": "the shipped queries",
    ":run NAME [PARAMETER=VALUE ...]": "a shipped query or a .cypher file; model=MODEL limits it",
    ":tree MODEL": "an assembly",
    ":show MODEL INSTANCE": "an instance",
    ":help": "this list",
    ":quit": "leave, as Ctrl-D does",
}
_QUIT = (":quit", ":exit", ":q", "quit", "exit")


class CypherCompleter(Completer):
    def __init__(self, names: Names, models: Iterable[str]) -> None:
        self._names = names
        quoted = [shlex.quote(printable(name)) for name in models]
        self._arguments = {
            ":run": [query.name for query in shipped_queries()],
            ":tree": quoted,
            ":show": quoted,
        }

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        if text.startswith(":"):
            command, space, typed = text.partition(" ")
            typed = typed if space else command
            choices = self._arguments.get(command, []) if space else [c.split()[0] for c in _COMMANDS]
        else:
            typed = text[len(re.sub(r"\w*\Z", "", text)) :]
            # A stand-in for the name to come shows whether one belongs here, and of which kind.
            is_type = dict(written_names(f"{text}_cursor")).get(f"{typed}_cursor")
            choices = [] if is_type is None else self._names.types if is_type else self._names.labels
        for choice in sorted(choices, key=str.lower):
            if choice.lower().startswith(typed.lower()):
                yield Completion(choice if text[0] == ":" or choice.isidentifier() else f"`{choice}`", -len(typed))


def run_shell(repository: Repository, *, write: bool) -> int:
    """Returns the exit status: 2 if a statement from a pipe failed."""
    interactive = sys.stdin.isatty()
    failed = False
    for statement in _prompted(repository, write=write) if interactive else _piped():
        if statement.rstrip(";").lower() in _QUIT:
            break
        try:
            _execute(repository, statement, write=write)
        except StepgraphError as error:
            log_caught()
            progress.clear()
            print(printable(str(error), keep_lines=True), file=sys.stderr)
            failed = True
        except KeyboardInterrupt:
            if not interactive:
                raise
            print("Interrupted.", file=sys.stderr)
    return 2 * (failed and not interactive)


def _is_complete(text: str) -> bool:
    return text.lstrip().startswith(":") or text.strip().lower() in _QUIT or ends_statement(text)


def _piped() -> Iterator[str]:
    text = ""
    for line in decode_lines(sys.stdin.buffer, "standard input"):
        text += line
        if _is_complete(text):
            yield text.strip()
            text = ""
    if text.strip():
        yield text.strip()


def _prompted(repository: Repository, *, write: bool) -> Iterator[str]:
    keys = KeyBindings()

    @keys.add("enter")
    def _(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if _is_complete(buffer.text) or not buffer.text.rpartition("\n")[2].strip():
            buffer.validate_and_handle()
        else:
            buffer.newline()

    completer = CypherCompleter(
        repository.schema_names(), [model.name for model in repository.models(unique_names=True)]
    )
    progress.clear()
    history = repository.server.home / "shell_history"
    history.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    history.touch(mode=0o600)
    session = PromptSession[str](
        "cypher> ",
        history=FileHistory(history),
        completer=completer,
        key_bindings=keys,
        multiline=True,
        prompt_continuation="   ...  ",
    )
    print("End Cypher with ; or an empty line. Tab completes; :help lists commands." + " Read-only." * (not write))
    while True:
        try:
            text = session.prompt().strip()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        if text:
            yield text


def _execute(repository: Repository, statement: str, *, write: bool) -> None:
    out = Terminal(sys.stdout)
    match _words(statement) if statement.startswith(":") else [":run", statement.removesuffix(";")]:
        case [":run", name, *assignments]:
            query = find_query(name)
            parameters = dict(map(query.from_text, assignments))
            try:
                # A query that only reads must not make every model count as edited.
                _print_rows(repository, query, parameters, write=False)
            except QueryError as error:
                if not write or MAY_WRITE not in str(error):
                    raise
                log_caught()
                _print_rows(repository, query, parameters, write=True)
        case [":models"]:
            write_models(out, repository.models(unique_names=True))
        case [":queries"]:
            write_queries(out, repository.queries())
        case [":tree", model]:
            lines = repository.tree(model)
            progress.clear()
            write_tree(out, lines)
        case [":show", model, instance]:
            write_instance(out, repository.show(model, instance), verbose=False)
        case [":help"]:
            out.table(("command", "gives"), _COMMANDS.items())
        case _:
            raise UsageError(f"{statement} is not understood. :help lists the commands.")


def _print_rows(repository: Repository, query: Query, parameters: dict[str, Any], *, write: bool) -> None:
    with repository.stream(query, parameters, write=write) as rows:
        progress.clear()
        write_rows(sys.stdout, "text", rows)


def _words(statement: str) -> list[str]:
    try:
        return shlex.split(statement.removesuffix(";"))
    except ValueError as error:
        raise UsageError(f"{statement}: {error}") from error
