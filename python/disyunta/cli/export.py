"""``disyunta export``."""

import argparse
import os

from disyunta.cli import arguments, output
from disyunta.errors import InputError
from disyunta.model.building.loading import load
from disyunta.model.building.problem import freeze
from disyunta.model.code.octave_code import function_name_for, is_function_name, problem_code
from disyunta.support.storage import write_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help=arguments.PROBLEM_HELP)
    parser.add_argument(
        "--out",
        "-o",
        metavar="FILE",
        help="FILE.lp or FILE.mps, or FILE.m, which names the function (default: standard output)",
    )
    parser.add_argument(
        "--method", choices=("bigm", "hull"), help="the form of an LP or MPS file (default: bigm)"
    )
    arguments.add_json(parser)


def execute(given: argparse.Namespace) -> int:
    problem = load(given.problem)
    if given.out is not None and given.out.lower().endswith((".lp", ".mps")):
        problem.save(given.out, method=(method := given.method or "bigm"))
        if given.json:
            output.print_json({"file": given.out, "method": method})
        else:
            print(f"Wrote {given.out}, in {method} form.")
        return 0
    if given.method:
        raise InputError("--method belongs to an LP or MPS file; add --out FILE.lp or FILE.mps")
    model = freeze(problem)
    function = function_name_for(model.name)
    if given.out is not None:
        function, extension = os.path.splitext(os.path.basename(given.out))
        if extension != ".m" or not is_function_name(function):
            raise InputError(
                f"Octave could not call {given.out}; name it like {function_name_for(function)}.m"
                + ", or end it in .lp or .mps for other solvers" * (extension != ".m")
            )
    code = problem_code(model, function, readable=True)
    if given.out is not None:
        write_file(given.out, code)
    if given.json:
        output.print_json({"function": function, "file": given.out, "code": code})
    elif given.out is None:
        print(code, end="")
    else:
        print(f"Wrote {given.out}. In Octave: result = disyunta.run({function}())")
    return 0
