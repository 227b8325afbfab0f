"""Text for people. Each call holds a whole sentence or label, so that a translator can reorder it."""


def tr(text: str, /, **values: object) -> str:
    """`text` in the user's language, with its {names} filled in."""
    return text.format(**values) if values else text


def tr_count(one: str, many: str, count: float, /, **values: object) -> str:
    """Like `tr`, for a text that depends on whether `count` is 1."""
    return tr(one if count == 1 else many, **values)


def later(text: str, /) -> str:
    """Marks a constant that is passed to `tr` where it is shown."""
    return text
