"""Write the reference: every name in the `__all__` of avokit and of its public subpackages.

Each subpackage gets a page. avokit's own names get one for each folder of the source.
"""

import inspect
import shutil
from collections import defaultdict
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from sphinx.addnodes import pending_xref

import avokit

FOLDER = Path(__file__).parents[1] / "generated/reference"
# Members that come from Python's own classes would bury ours.
BUILT_IN_BASES = "object, tuple, int, str, Enum, BaseException"


def heading(title):
    """Return a page's title."""
    return f"{title}\n{'=' * len(title)}"


def entry(name, value):
    """Return the directive that documents one name."""
    if inspect.isclass(value):
        return f".. autoclass:: {name}\n   :members:\n   :inherited-members: {BUILT_IN_BASES}"
    if inspect.isroutine(value):
        return f".. autofunction:: {name}"
    if isinstance(value, Mapping):
        keys = ", ".join(f"``{key}``" for key in value)
        return f".. py:data:: {name}\n\n   A mapping with the keys {keys}."
    return f".. py:data:: {name}\n   :value: {value!r}"


def has_docstring(value):
    """Return whether a value can carry a docstring of its own, as a constant cannot."""
    return inspect.isclass(value) or inspect.isroutine(value)


def write_page(title, subject, module, names):
    """Write the page of some names of `module`, under the docstring of the package `subject`."""
    values = {name: getattr(module, name) for name in sorted(names, key=str.lower)}
    summary = "".join(f"\n   {name}" for name, value in values.items() if has_docstring(value))
    page = [
        heading(title),
        f".. currentmodule:: {module.__name__}",
        inspect.getdoc(subject),
        f".. autosummary::\n   :nosignatures:\n{summary}",
        *(entry(name, value) for name, value in values.items()),
    ]
    name = title.replace(": ", "-")
    (FOLDER / f"{name}.rst").write_text("\n\n".join(page) + "\n", encoding="utf-8")
    return name


def write_reference(app, config):
    """Write every page, and the page that lists them."""
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    subpackages = []
    constants = []
    by_folder = defaultdict(list)
    for name in avokit.__all__:
        value = getattr(avokit, name)
        if inspect.ismodule(value):
            subpackages.append(value)
        elif has_docstring(value):
            by_folder[value.__module__.split(".")[1]].append(name)
        else:
            constants.append(entry(name, value))

    pages = [
        write_page(f"avokit: {folder}", import_module(f"avokit.{folder}"), avokit, names)
        for folder, names in sorted(by_folder.items())
    ]
    pages += [write_page(one.__name__, one, one, one.__all__) for one in subpackages]
    page = [
        heading("Reference"),
        ".. automodule:: avokit",
        *constants,
        ".. toctree::\n   :maxdepth: 2\n" + "".join(f"\n   {name}" for name in pages),
    ]
    (FOLDER / "index.rst").write_text("\n\n".join(page) + "\n", encoding="utf-8")


def unlink_shapes(app, doctree):
    """Keep the words of a type such as "array (3, time)" from linking to attributes named so.

    "refspecific" lets Sphinx link to any name that ends so. Only classes, with a capital, need it.
    """
    for link in list(doctree.findall(pending_xref)):
        if link["reftype"] == "class" and link["reftarget"].islower():
            link.attributes.pop("refspecific", None)


def setup(app):
    """Write the pages before Sphinx looks for them."""
    app.connect("config-inited", write_reference)
    app.connect("doctree-read", unlink_shapes)
