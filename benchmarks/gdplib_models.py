"""The models of gdplib: which build and import. ``benchmarks.large`` solves those that it saves.

gdplib 20.6.2 installs without its data files, so this runs from its source archive, which pip
fetches into FOLDER on first use.
"""

import argparse
import logging
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import chdir
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pyomo.environ as pyo
from pyomo.core.base.boolean_var import BooleanVarData

import disyunta
from disyunta.model.building.problem import freeze

RELEASE = "gdplib-20.6.2"
PACKAGES = (
    "pyomo_examples", "logical", "mod_hens", "modprodnet", "gdp_col", "syngas", "biofuel",
    "stranded_gas",
)  # fmt: skip
HEADER = ("model", "imports", "variables", "disjunctions", "sense")


def fetch(folder: Path) -> Path:
    """Return the unpacked source of gdplib."""
    if not (folder / RELEASE).is_dir():
        download = ["download", "--quiet", "--no-deps", "--no-binary", "gdplib", "--dest", folder]
        pinned = RELEASE.replace("-", "==")
        subprocess.run([sys.executable, "-m", "pip", *map(str, download), pinned], check=True)
        with tarfile.open(folder / f"{RELEASE}.tar.gz") as archive:
            archive.extractall(folder, filter="data")
    return (folder / RELEASE).resolve()


def restore_old_names() -> None:
    """Three models use names from an early form of Pyomo's logic."""
    BooleanVarData.set_binary_var = BooleanVarData.associate_binary_var
    BooleanVarData.as_binary = BooleanVarData.get_associated_binary
    pyo.ConcreteModel.LogicalStatement = property(lambda model: model.LogicalConstraint)
    old = {"LogicalStatement": pyo.LogicalConstraint, "Exactly": pyo.exactly, "AtMost": pyo.atmost}
    vars(import_module("gdplib.syngas.syngas_adapted")).update(old)


def builders(source: Path) -> Iterator[tuple[str, Callable[[], Any]]]:
    """Yield each public model's name, and a function that builds it."""
    sys.path.insert(0, str(source))
    restore_old_names()
    for name in PACKAGES:
        package = import_module(f"gdplib.{name}")
        for function in package.__all__:
            own = function.removeprefix("build").removesuffix("_model")
            label = own[1:] if name in ("pyomo_examples", "logical") else name + own
            yield label, partial(build, package, getattr(package, function))


def build(package: Any, function: Callable[..., Any]) -> Any:
    with chdir(package.__path__[0]):  # some read their data from the working folder
        if package.__name__ == "gdplib.mod_hens":  # the approximation would need Ipopt
            return function(cafaro_approx=False)
        if package.__name__ == "gdplib.gdp_col":  # its builder forgets to return the model
            model = package.build_column(min_trays=8, max_trays=17, xD=0.95, xB=0.95)
            with patch.object(package, "build_column", return_value=model):
                function()
            return model
        return function()


def first_words(error: Exception) -> str:
    return str(error).strip('"').splitlines()[0][:70].replace("|", "/")


def measure(name: str, builder: Callable[[], Any], options: argparse.Namespace) -> list[str]:
    try:
        model = builder()
    except Exception as error:
        return [f"does not build: {first_words(error)}"]
    try:
        problem = disyunta.from_pyomo(model)
    except disyunta.InputError as error:
        return [f"no: {first_words(error)}"]
    if options.save:
        problem.name = name
        problem.save(options.save / f"{name}.toml")
    frozen = freeze(problem)
    cells = ["yes", f"{len(frozen.variables):,}", f"{len(frozen.disjunctions):,}"]
    cells.append("max" if frozen.maximize else "min")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("build/gdplib"))
    parser.add_argument("--only", nargs="+", metavar="MODEL", help="just these models")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep the problem files here")
    options = parser.parse_args()
    if options.save:
        options.save.mkdir(parents=True, exist_ok=True)
    logging.disable(logging.ERROR)  # the models are full of deprecated calls
    print("| " + " | ".join(HEADER) + " |\n" + "|---" * len(HEADER) + "|")
    for name, builder in builders(fetch(options.folder)):
        if not options.only or name in options.only:
            cells = [name, *measure(name, builder, options)]
            print("| " + " | ".join(cells + [""] * (len(HEADER) - len(cells))) + " |", flush=True)


if __name__ == "__main__":
    main()
