"""What the command accepts, and its help."""

import argparse
import math
import re
import tomllib
from pathlib import Path
from typing import Any, NoReturn

from .models.errors import InputError, quote, suggest
from .models.language import tr
from .reports import FORMATS
from .reports.settings import PAPERS, SECTIONS

COMMANDS = ("run", "examples", "import", "export")

_ABOUT = """\
Find the best epidemic policy, check it, and write it up.

With no command, Epilever opens its window, on SCENARIO if one is given."""

_EXAMPLES = """\
examples:
  epilever run vaccination                        solve a bundled example
  epilever run city.toml --report city.pdf        solve your scenario and write a report
  epilever run vaccination --set costs.dose=30    try another value
  epilever run vaccination --json                 print the result for another program

exit status:
  0  every check passed
  2  bad input; the message names the place and the cause
  3  a check failed, or the limits cannot be kept"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError("", f'{message}. See "{self.prog} --help".')


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from .scenarios.release import version

        print(f"Epilever {version()}")
        parser.exit()


def parse(arguments: list[str]) -> argparse.Namespace:
    """`command` is one of COMMANDS, or "window"."""
    if not arguments or not (arguments[0] in COMMANDS or arguments[0].startswith("-")):
        return _window(arguments)
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    usage = "epilever [SCENARIO]\n       epilever COMMAND ..."
    parser = _Parser("epilever", usage, _ABOUT, _EXAMPLES, **style)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", prog="epilever")

    about = "solve a scenario and print the answer"
    run = commands.add_parser("run", help=about, description=f"{about.capitalize()}.", epilog=_EXAMPLES, **style)
    about = tr("a scenario file, a PDF or HTML report, or the name of a bundled example")
    run.add_argument("scenario", metavar="SCENARIO", help=about)
    run.add_argument("--json", action="store_true", help="print the result as one JSON object")
    run.add_argument("--compare-methods", action="store_true", help="overlay every method that the model has")
    run.add_argument("--cluster", metavar="ADDRESS", help="send random runs to this Dask scheduler")
    run.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE",
        help="change a value for this run, written as in the file; repeatable. KEY= removes the key",
    )  # fmt: skip
    _add_comparisons(run)
    _add_reports(run)
    commands.add_parser("examples", help="list the bundled scenarios", description="List the bundled scenarios.")

    about = tr("turn an SBML model into a scenario")
    reading = commands.add_parser("import", help=about, description=about, **style)
    reading.add_argument("model", type=Path, metavar="MODEL.xml", help=tr("an SBML file"))
    reading.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help=tr("the scenario to write"))
    about = tr("write a scenario's model as SBML")
    writing = commands.add_parser("export", help=about, description=about, **style)
    writing.add_argument("scenario", metavar="SCENARIO", help=tr("a scenario file, or the name of a bundled example"))
    writing.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.xml", help=tr("the file to write"))

    options = parser.parse_args(arguments)
    if options.command is None:
        parser.error("a command is missing")
    return options


def _add_comparisons(run: argparse.ArgumentParser) -> None:
    add = run.add_argument_group(tr("comparisons")).add_argument
    add("--option", metavar="NAME", help=tr("solve this option alone"))
    add("--frontier", action="store_true", help=tr("trace the trade-off between health and the policy's cost"))
    about = tr("vary a value: once for a curve, twice for a heat map")
    add("--sweep", action="append", default=[], metavar="KEY=FROM:TO[:STEPS]", help=about)
    add("--reoptimise", action="store_true", help=tr("choose the policy again at each point of the sweep"))


def _add_reports(run: argparse.ArgumentParser) -> None:
    add = run.add_argument_group(tr("reports")).add_argument
    about = tr("write a report ({endings}); repeatable", endings=", ".join(FORMATS))
    add("--report", action="append", default=[], type=Path, metavar="FILE", help=about)
    add("--paper", type=str.capitalize, choices=PAPERS, help=tr("the size of the pages; A4 unless given"))
    add("--author", metavar="NAME", help=tr("shown on page one"))
    add("--organisation", metavar="NAME", help=tr("shown on page one"))
    add("--logo", type=Path, metavar="FILE", help=tr("a PNG or JPEG picture for page one"))
    about = tr("those to follow page one, with commas between: {sections}", sections=", ".join(SECTIONS))
    add("--sections", type=lambda text: tuple(text.replace(",", " ").split()), metavar="LIST", help=about)
    about = tr("put the data files in a PDF or HTML report, and not only their checksums")
    add("--embed-data", action="store_true", default=None, help=about)


def _window(arguments: list[str]) -> argparse.Namespace:
    if len(arguments) > 1:
        if arguments[1].startswith("-"):
            raise InputError("", f'options go with a command: try "epilever run {" ".join(arguments)}".')
        raise InputError("", f"{quote(arguments[0])} is not a command. {suggest(arguments[0], COMMANDS)}")
    return argparse.Namespace(command="window", scenario=arguments[0] if arguments else None)


def check_encoding(place: str, value: object) -> None:
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):  # bytes that Python could not decode
        raise InputError(place, tr("the value is not in this terminal's encoding."))


def sweep_table(texts: list[str], reoptimise: bool) -> dict[str, Any]:
    """The [[sweeps]] table that one or two --sweep stand for."""
    if len(texts) > 2:
        raise InputError("--sweep", tr("at most two values can be varied at once."))
    table: dict[str, Any] = {}
    for axis, text in zip("xy", texts, strict=False):
        check_encoding("--sweep", text)
        parts = re.fullmatch(r"([^=]+)=([^:]+):([^:]+)(?::(\d{1,9}))?", text.strip())
        try:
            ends = [float(parts[2]), float(parts[3])] if parts else []
        except ValueError:
            ends = []
        if not parts or not ends or not all(map(math.isfinite, ends)):
            cause = tr("{text} is not KEY=FROM:TO[:STEPS], such as model.r0=1.5:3:7.", text=quote(text))
            raise InputError("--sweep", cause)
        table |= {axis: parts[1].strip(), f"{axis}_from": ends[0], f"{axis}_to": ends[1]}
        if parts[4] and table.setdefault("steps", int(parts[4])) != int(parts[4]):
            raise InputError("--sweep", tr("both take the same number of steps: give it once."))
    return table | ({"reoptimise": True} if reoptimise else {})


def setting(text: str) -> tuple[str, Any]:
    """The key and value of a --set: TOML if it reads as that, else plain text. No value is None."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not re.fullmatch(r"[\w-]+(\.[\w-]+)*", key):
        raise InputError("--set", f"{quote(text)} is not KEY=VALUE, such as costs.dose=30.")
    check_encoding(key, value)
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        if value.startswith(("{", "[")) and value.endswith(("}", "]")):
            raise InputError(
                key, f'{quote(value)} is not valid TOML. Write a table as {{ min = 0, max = 9 }} and a list as ["a"].'
            ) from None
        return key, value or None
