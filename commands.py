"""The commands, and the exit status that each outcome gets."""

import argparse
import json
import os
import sys
from pathlib import Path

from . import console
from .arguments import COMMANDS, parse, setting
from .models.errors import InputError, suggest
from .models.language import tr

CANNOT_START, BAD_INPUT, UNSURE = 1, 2, 3
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports these signals


def execute(arguments: list[str]) -> int:
    console.prepare()
    try:
        try:
            options = parse(arguments)
            commands = {"window": _window, "run": _run, "examples": _examples, "import": _import, "export": _export}
            return commands[options.command](options)
        finally:
            sys.stdout.flush()  # here, where a closed pipe can still be caught
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted.", INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more as it exits
        return PIPE_CLOSED
    except ModuleNotFoundError as error:
        return _fail(f'{error}. Install what Epilever needs with "pip install ." in its folder.', CANNOT_START)


def _fail(message: str, status: int) -> int:
    print(f"epilever: {message}", file=sys.stderr)
    return status


def _window(options: argparse.Namespace) -> int:
    from .desktop import obstacle

    # A word that is no file may be a mistyped command, which a window would not explain.
    if options.scenario is not None and not os.path.exists(options.scenario):  # noqa: PTH110 - never raises
        from .scenarios.examples import examples

        known = [example.name for example in examples()]
        if options.scenario not in known:
            hint = suggest(options.scenario, [*COMMANDS, *known])
            raise InputError("", f'"{options.scenario}" is not a file, a command or a bundled example. {hint}')
    if message := obstacle():
        return _fail(message, CANNOT_START)
    from .gui.app import launch

    return launch(options.scenario)


def _run(options: argparse.Namespace) -> int:
    from .printed_answer import answer_text
    from .reports import check_report_path, write_report
    from .scenarios.running import run
    from .scenarios.scenario import read

    settings = [setting(text) for text in options.set]
    settings += [("simulation.compare_methods", True)] * options.compare_methods
    for path in options.report:
        check_report_path(path)
    scenario = read(options.scenario)
    for key, value in settings:
        scenario = scenario.with_values({key: value})
    try:
        with console.progress_bar(shown=not options.json) as progress:
            result = run(scenario, progress=progress, plots=bool(options.report), cluster=options.cluster)
    except InputError as error:
        # The file's line would point at a value that is not the one at fault.
        place = f"{error.place}."
        if any(place.startswith(f"{key}.") or f"{key}.".startswith(place) for key, _ in settings):
            raise InputError(error.place, error.cause, "--set") from None
        raise
    for path in options.report:
        write_report(result, path)
    if options.json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        print(answer_text(result))
        for path in options.report:
            print(f"Report written to {path}")
    return 0 if result.status == "ok" else UNSURE


def _import(options: argparse.Namespace) -> int:
    from .scenarios.sbml_import import import_notes, import_sbml

    scenario = import_sbml(options.model)
    _keep_source(options.model, options.output)
    scenario.save(options.output)
    print(*import_notes(scenario), tr("Scenario written to {path}", path=options.output), sep="\n")
    return 0


def _export(options: argparse.Namespace) -> int:
    from .scenarios.sbml_export import export_sbml
    from .scenarios.scenario import read

    scenario = read(options.scenario)
    _keep_source(scenario.path, options.output)
    print(*export_sbml(scenario, options.output), tr("SBML written to {path}", path=options.output), sep="\n")
    return 0


def _keep_source(source: Path | None, output: Path) -> None:
    if source and os.path.exists(output) and source.samefile(output):  # noqa: PTH110 - never raises
        raise InputError("--output", tr('"{path}" is the file that is being read: choose another name.', path=output))


def _examples(options: argparse.Namespace) -> int:
    from .scenarios.examples import examples

    for example in examples():
        print(example.name, console.wrap(example.title, "    "), console.wrap(example.about, "    "), "", sep="\n")
    print('Solve one with "epilever run NAME", or open it with "epilever NAME".')
    return 0
