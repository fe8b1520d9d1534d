"""The manual keeps in step with the code."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from avokit.cli.main import app
from avokit.workflow.job import schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
VOLUME = "(volume)"


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```", "", text(page), flags=re.DOTALL)


def tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for part in get_args(annotation) for table in tables_in(part)]


def keys_of(table, prefix=""):
    """Dotted keys with their fields. What all volumes share is listed once, apart."""
    shared = schema.Volume.model_fields if issubclass(table, schema.Headers) else ()
    for name, field in table.model_fields.items():
        if name not in shared:
            yield prefix + name, field
            for inner in tables_in(field.annotation):
                yield from keys_of(inner, f"{prefix}{name}.")


FIELDS = dict(keys_of(schema.Job)) | {
    f"{VOLUME}.{name}": field for name, field in schema.Volume.model_fields.items()
}
WITHIN_TEMPLATE = {key for key in FIELDS if re.match(r"template\.\w+\.", key)}


def documented():
    """Each dotted key of job.md, with its Default cell; None if its table has no such column."""
    keys = {}
    for section in text("docs/job.md").split("\n## ")[1:]:
        heading = section.partition("\n")[0]
        if table := re.fullmatch(r"`\[+([\w.]+)\]+`", heading):
            keys[table[1]], prefix = None, f"{table[1]}."
        elif (prefix := {"Top level": "", "Volumes": f"{VOLUME}."}.get(heading)) is None:
            continue
        for names, second in re.findall(r"^\| (`.*?) \|(.*?)\|", section, re.MULTILINE):
            for name in re.findall(r"`(.*?)`", names):
                keys[prefix + name] = second.strip() if "| Default |" in section else None
    return keys


def test_the_job_reference_lists_the_keys_of_the_schema_and_no_others():
    assert set(documented()) == set(FIELDS) - WITHIN_TEMPLATE


def test_the_template_page_names_the_keys_within_its_tables():
    words = set(re.findall(r"\w+", text("docs/templates.md")))
    assert {key.rpartition(".")[2] for key in WITHIN_TEMPLATE} - words == set()


def test_the_job_reference_gives_the_defaults_of_the_schema():
    stated = {key: cell for key, cell in documented().items() if cell is not None}
    wanted = {
        key: FIELDS[key].default
        for key in stated.keys() & FIELDS.keys()
        if isinstance(FIELDS[key].default, int | float | str)
    }
    assert wanted
    assert {key: json.loads(stated[key].strip("`")) for key in wanted} == wanted


@pytest.mark.parametrize("page", ["README.md", "docs/job.md"])
def test_every_command_is_listed(page):
    commands = {command.name or command.callback.__name__ for command in app.registered_commands}
    assert set(re.findall(r"^\| `avokit (\w+)", text(page), re.MULTILINE)) == commands


def test_the_readme_links_to_every_page():
    unlinked = [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text("README.md")]
    assert unlinked == ["index.md"]  # the site's front page, which shows the README


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
