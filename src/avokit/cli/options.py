"""Kinds of option that several commands share."""

from typing import Any

import typer

from avokit.core.errors import InputError


def option(text: str, default: str | bool = True) -> Any:
    """Return an option with its help. `default` words a default that is settled later."""
    return typer.Option(help=text, show_default=default)


def repeated(text: str, *names: str) -> Any:
    """Return an option that may be given several times."""
    return typer.Option(*names, help=f"{text} May be repeated.")


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """Return the values of a repeated NAME=VALUE option by name."""
    values = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} is {text!r}. Give a name, then =, then its value.")
        values[name.strip()] = value.strip()
    return values
