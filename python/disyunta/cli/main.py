"""The entry point: picks the command, and turns errors into messages and exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from disyunta import __version__
from disyunta.errors import DisyuntaError

_COMMANDS = {
    "solve": "find the best answer to a problem",
    "run": "run the thesis's genetic algorithm, on either engine",
    "verify": "compare the two engines, stage by stage",
    "explain": "show one generation as the thesis's tables",
    "study": "run a grid of settings over many seeds",
    "export": "write a problem as an Octave function",
}
_EXIT_STATUSES = (
    "exit status: 0 done; 1 the engines differ, or no feasible point; 2 bad input;"
    " 3 Octave or a solver is missing or failed"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="disyunta", description="Solve disjunctive programs as written.", epilog=_EXIT_STATUSES
    )
    parser.add_argument("--version", action="version", version=f"disyunta {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    try:
        for name, summary in _COMMANDS.items():
            # An abbreviated flag would stop working when a later flag shares its beginning.
            command = commands.add_parser(
                name, help=summary, description=summary, allow_abbrev=False
            )
            if words[:1] == [name]:  # only the command in use is imported, for a quick start
                module = import_module(f"disyunta.cli.{name}")
                module.add_arguments(command)
                command.set_defaults(execute=module.execute)
        arguments = parser.parse_args(words or ["--help"])
        status: int = arguments.execute(arguments)
        sys.stdout.flush()
        return status
    except DisyuntaError as error:
        print(f"disyunta: error: {error}", file=sys.stderr)
        return error.exit_status
    except MemoryError:
        print("disyunta: error: out of memory; try a smaller population", file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        print("disyunta: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
