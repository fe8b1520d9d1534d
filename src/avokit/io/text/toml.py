"""TOML files, checked against a schema, with every fault named by its key."""

import difflib
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from avokit.core.errors import InputError
from avokit.io.text.decoding import read_text

BLANK = "FILL IN"  # stands in a drafted file for a value that only its user knows

_PLAIN_MARKS = str.maketrans("\u201c\u201d\u201e\u2018\u2019\u00a0\u2212", '"""\'\' -')
_PATH = re.compile(
    r"(?im)(\b(?:file|directory|gathers|velocity|reference|logs|checkshots|deviation|tops|ai|vpvs"
    r'|density)\s*=\s*")([^"\n]*)(?="[ \t]*(?:[,}#]|$))'
)


class Schema(BaseModel):
    """A TOML table that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _filled(cls, value: Any) -> Any:
        if isinstance(value, str) and value == BLANK:
            raise ValueError("this is still to be filled in")
        return value


SchemaType = TypeVar("SchemaType", bound=Schema)


def read_toml(path: str | Path) -> dict[str, Any]:
    """Return the tables of a TOML file in any common encoding, and as Windows users type it."""
    text = read_text(path)
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(_PATH.sub(_forward_slashes, text))
    try:
        return tomllib.loads(_PATH.sub(_forward_slashes, text.translate(_PLAIN_MARKS)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Text goes in double quotes, and numbers take a decimal point."
        if "\\" in text:
            remedy = "Write paths with / or in 'single quotes': a backslash is special in \"...\"."
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}") from error


def _forward_slashes(match: re.Match[str]) -> str:
    """In a pasted Windows path, a backslash before "new" or "tops" is no escape."""
    pasted = "\\" in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", match[2])
    return match[1] + (match[2].replace("\\", "/") if pasted else match[2])


def fold_case(schema: type[Schema], tables: Any) -> Any:
    """Return tables with the schema's keys in lower case. Users' own keys stay as they are."""
    if isinstance(tables, list):
        return [fold_case(schema, table) for table in tables]
    if not isinstance(tables, dict):
        return tables
    folded = {}
    for key, value in tables.items():
        lower = str(key).lower()
        known = lower in schema.model_fields and lower not in tables and lower not in folded
        name = lower if known else key
        annotation = field.annotation if (field := schema.model_fields.get(name)) else None
        inner = None if "dict[" in str(annotation) else nested_schema(annotation)
        folded[name] = fold_case(inner, value) if inner else value
    return folded


def validate(
    schema: type[SchemaType], tables: dict[str, Any], source: str | Path, **context: Any
) -> SchemaType:
    """Return `tables` as `schema`, or raise one error that lists every fault."""
    try:
        return schema.model_validate(fold_case(schema, tables), context=context)
    except ValidationError as error:
        # Faulty entries are not counted, so their list would be called too short as well.
        places = {fault["loc"][:-n] for fault in error.errors() for n in range(1, 6)}
        own = [f for f in error.errors() if f["type"] != "too_short" or f["loc"] not in places]
        faults = [_explain(schema, fault) for fault in own]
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
            table = nested_schema(table.model_fields[part].annotation) or table
    key, opening = str(location[-1]), f"{_dotted(location)} is not a known key."
    near = difflib.get_close_matches(key.lower(), table.model_fields, 1)
    elsewhere = [
        name
        for name, field in schema.model_fields.items()
        if (inner := nested_schema(field.annotation)) and key in inner.model_fields
    ]
    if elsewhere and not (near and near[0].startswith(key[:4])):
        return f"{opening} It belongs under {' or '.join(f'[{name}]' for name in elsewhere)}.", None
    if near:
        return f"{opening} Did you mean {near[0]}?", _dotted((*location[:-1], near[0]))
    return f"{opening} The keys here are {', '.join(table.model_fields)}.", None


def nested_schema(annotation: Any) -> type[Schema] | None:
    """Return the table that a field holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        return annotation
    return next(filter(None, map(nested_schema, get_args(annotation))), None)


def _dotted(location: tuple) -> str:
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")
