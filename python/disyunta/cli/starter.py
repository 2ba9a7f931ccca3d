"""``disyunta starter``."""

import argparse
import shlex

from disyunta.cli import output
from disyunta.engines.run import ENGINES
from disyunta_crossval.verify.stages import STAGE_FILES
from disyunta_crossval.verify.user.starter import write_starter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="the folder of your code; no file in it is replaced")
    add("stages", metavar="STAGE", nargs="*", help=f"{', '.join(STAGE_FILES)} (default: all)")
    add("--language", choices=ENGINES, required=True, help="the language of your code")


def execute(given: argparse.Namespace) -> int:
    for path in write_starter(given.folder, given.language, given.stages or STAGE_FILES):
        print(output.printable(f"wrote {path}"))
    flag = "--reference" if given.language == "octave" else "--port"
    command = shlex.join(["disyunta", "verify", "example-1", flag, given.folder])
    print("\nMake each call your own function, and delete those that you do not want. Then run")
    print(output.printable(f"  {command}"))
    return 0
