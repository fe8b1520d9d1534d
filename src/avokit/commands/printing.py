"""Tables for the terminal."""


def aligned(rows: list[list[str]]) -> list[str]:
    """Return rows as indented lines, with the first column flush left and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(["", name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for name, *rest in rows
    ]
