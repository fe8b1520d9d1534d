"""TOML files, checked against a schema, with every fault named by its key."""

import difflib
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from avokit.core.errors import InputError
from avokit.io.text import read_text


class Schema(BaseModel):
    """A TOML table that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


SchemaType = TypeVar("SchemaType", bound=Schema)


def read_toml(path: str | Path) -> dict[str, Any]:
    """Return the tables of a TOML file in any common encoding."""
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Text goes in double quotes, and numbers take a decimal point."
        if "\\" in text:
            remedy = "Write paths with / or in 'single quotes': a backslash is special in \"...\"."
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}") from error


def validate(
    schema: type[SchemaType], tables: dict[str, Any], source: str | Path, **context: Any
) -> SchemaType:
    """Return `tables` as `schema`, or raise one error that lists every fault."""
    try:
        return schema.model_validate(tables, context=context)
    except ValidationError as error:
        faults = [_explain(schema, fault) for fault in error.errors()]
        misspelt = {nearest for _, nearest in faults}
        lines = [text for text, _ in faults if text.removesuffix(" is missing.") not in misspelt]
        raise InputError("\n".join(f"{source}: {line}" for line in dict.fromkeys(lines))) from error


def _explain(schema: type[Schema], fault: Any) -> tuple[str, str | None]:
    """Return a fault in words, and the key that an unknown one probably stands for."""
    place = _dotted(fault["loc"])
    if fault["type"] == "missing":
        short = isinstance(fault["loc"][-1], int)
        return (
            f"{_dotted(fault['loc'][:-1])} has too few values." if short else f"{place} is missing."
        ), None
    if fault["type"] == "extra_forbidden":
        return _unknown_key(schema, fault["loc"])
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if isinstance(fault["input"], dict):
        return (f"{place}: {message}." if place else f"{message}."), None
    return f"{place} = {fault['input']!r}: {message[0].lower()}{message[1:]}.", None


def _unknown_key(schema: type[Schema], location: tuple) -> tuple[str, str | None]:
    table = schema
    for part in location[:-1]:
        if part in table.model_fields:
            table = _nested(table.model_fields[part].annotation) or table
    key, opening = str(location[-1]), f"{_dotted(location)} is not a known key."
    near = difflib.get_close_matches(key.lower(), table.model_fields, 1)
    elsewhere = [
        name
        for name, field in schema.model_fields.items()
        if (inner := _nested(field.annotation)) and key in inner.model_fields
    ]
    if elsewhere and not (near and near[0].startswith(key[:4])):
        return f"{opening} It belongs under {' or '.join(f'[{name}]' for name in elsewhere)}.", None
    if near:
        return f"{opening} Did you mean {near[0]}?", _dotted((*location[:-1], near[0]))
    return f"{opening} The keys here are {', '.join(table.model_fields)}.", None


def _nested(annotation: Any) -> type[Schema] | None:
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        return annotation
    return next(filter(None, map(_nested, get_args(annotation))), None)


def _dotted(location: tuple) -> str:
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")
