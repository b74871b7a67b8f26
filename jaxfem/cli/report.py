"""`jaxfem report`"""

import argparse
import sys
from typing import Any

import jaxfem as jf
from jaxfem.cli import classes, options
from jaxfem.design.sizing.design import Design
from jaxfem.errors import AnalysisError, InputError
from jaxfem.report.checks import states_limits
from jaxfem.report.document import check_path, write_report
from jaxfem.report.language import LANGUAGES

EXAMPLE = "jaxfem report examples/portal_frame.toml -o portal.pdf --steps"


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.pdf", help="where to write the report")
    parser.add_argument("--steps", action="store_true", help="show the working")
    parser.add_argument("--lang", choices=LANGUAGES, default="en", help="English (default) or Portuguese")
    parser.add_argument("--optimize", action="store_true", help="size the members, and report that design")
    classes.add_option(parser, "with --steps, for a beam on soil: as in `jaxfem foundation`")
    options.add_analysis(parser)
    options.add_solver(parser)


def run(arguments: argparse.Namespace) -> None:
    check_path(arguments.output)
    if arguments.classes and not arguments.steps:
        raise InputError("--class changes only the working. Add --steps.")
    model = options.load_model(arguments)
    options.check_not_the_model(arguments, arguments.output)
    chosen = classes.chosen(model, arguments.classes)

    def write(subject: Any) -> None:
        write_report(subject, arguments.output, lang=arguments.lang, steps=arguments.steps, classes=chosen)
        print(f"Wrote {arguments.output}", file=sys.stderr)

    try:
        found = (jf.optimize if arguments.optimize else jf.solve)(model, solver=arguments.solver)
    except AnalysisError as error:
        # The nearest design, or the load sets that hold, are reported under a warning.
        partial = error.result
        if isinstance(partial, Design) or (not arguments.optimize and partial and partial.ok.any()):
            write(partial)
        raise
    write(found)
    if states_limits(model) and not arguments.optimize:
        print(
            "The report checks the areas as given. Add --optimize to size them to the limits.",
            file=sys.stderr,
        )
