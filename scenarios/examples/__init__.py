"""The bundled scenarios. Each file opens with a comment that says what it shows."""

import tomllib
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from ...models.errors import InputError, suggest

FOLDER = Path(__file__).parent

# The start page: each question, and the example that answers it.
QUESTIONS = {
    "When should vaccination stop?": "vaccination",
    "How long should people isolate?": "isolation",
    "Who should decide on vaccination?": "who-decides",
    "How hard should we campaign?": "campaign",
    "Draw my own model": "seir",
}

# Models to draw on, and SIR outbreaks with a disease's illustrative rates.
TEMPLATES = {
    "Empty canvas": "blank",
    "SIR": "sir",
    "SIS": "sis",
    "SEIR": "seir",
    "SEIRS": "seirs",
    "SEIRS with a leaky vaccine": "seirs-vaccine",
    "SEIR with beds and deaths": "seir-hospital",
}
DISEASES = {
    "1918 influenza": "sir-influenza-1918",
    "1968 influenza": "sir-influenza-1968",
    "Polio": "sir-polio",
    "COVID-19 in 2019": "sir-covid-19",
}


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    about: str
    path: Path


def examples() -> list[Example]:
    found = []
    for path in sorted(FOLDER.glob("*.toml"), key=lambda path: path.stem):
        text = path.read_text(encoding="utf-8")
        comment = takewhile(lambda line: line.startswith("#"), text.splitlines())
        found.append(Example(path.stem, tomllib.loads(text)["title"], " ".join(line[2:] for line in comment), path))
    return found


def find_example(name: str) -> Path:
    paths = {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}
    if name not in paths:
        raise InputError("", f'"{name}" is neither a file nor a bundled example. {suggest(name, paths)}')
    return paths[name]
