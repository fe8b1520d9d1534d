"""What holds for the whole public API."""

import dataclasses
import inspect
import re
import subprocess
import sys
from importlib.metadata import version
from typing import get_args, get_origin

import numpy as np
import pytest

import avokit
from avokit import InputError, plot
from avokit.core.arrays import Array
from avokit.core.printing import short_repr

MODULES = (avokit, avokit.modelling, avokit.rockphysics, avokit.petrophysics, plot)
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in MODULES
    for name in module.__all__
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


def methods():
    for name, kind in CLASSES.items():
        for key, member in inspect.getmembers(kind, inspect.isroutine):
            own = getattr(member, "__module__", None) or ""
            if not key.startswith("_") and own.startswith("avokit"):
                yield f"{name}.{key}", member


def own_types(annotation, namespace):
    """The package's classes within an annotation."""
    quoted = getattr(annotation, "__forward_arg__", annotation)
    if isinstance(quoted, str):
        for word in re.findall(r"\w+", quoted):
            if word in namespace:
                yield from own_types(namespace[word], {})
        return
    kind = get_origin(annotation) or annotation
    if inspect.isclass(kind) and kind.__module__.startswith("avokit"):
        yield kind
    for part in annotation if isinstance(annotation, list) else get_args(annotation):
        yield from own_types(part, namespace)


def section(function, heading):
    found = re.search(
        rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(function), re.M | re.S
    )
    return found[1] if found else ""


def test_the_version_is_the_installed_one_and_needs_no_heavy_import():
    script = "import sys, avokit; print(avokit.__version__, 'numpy' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == [version("avokit"), "False"]


def test_functions_and_methods_take_and_return_only_exported_types():
    hidden = {
        f"{name}: {kind.__name__}"
        for name, function in (*FUNCTIONS.items(), *methods())
        for annotation in function.__annotations__.values()
        for kind in own_types(annotation, vars(sys.modules[function.__module__]))
        if kind not in CLASSES.values()
    }
    assert sorted(hidden) == []


def test_functions_document_each_parameter_and_what_they_return():
    missing = []
    for name, function in FUNCTIONS.items():
        signature = inspect.signature(function)
        entries = re.findall(r"^\S[^:\n]*", section(function, "Parameters"), re.M)
        documented = re.findall(r"\w+", " ".join(entries))
        missing += [f"{name}({key})" for key in signature.parameters if key not in documented]
        described = section(function, "Returns")
        is_context = inspect.isgeneratorfunction(inspect.unwrap(function))
        if not (described or is_context or signature.return_annotation is None):
            missing.append(f"{name} returns")
    assert missing == []


def test_dataclasses_that_hold_arrays_do_not_print_them():
    holders = {
        name: kind
        for name, kind in CLASSES.items()
        if dataclasses.is_dataclass(kind) and kind is not avokit.Grid
        if any(field.type in (Array, Array | None) for field in dataclasses.fields(kind))
    }
    assert "avokit.Cube" in holders
    assert [name for name, kind in holders.items() if kind.__repr__ is not short_repr] == []


def test_real_objects_print_briefly(survey, stacks, tie, background):
    result = avokit.invert(stacks, tie, background, lateral=False)
    roots = [survey, stacks, tie, background, background.read(), result]
    pending = [*roots, avokit.modelling.make_wedge(), result.ai]
    lengths = {}
    while pending:
        value = pending.pop()
        if isinstance(value, tuple | list):
            pending += value[:1]
        elif set(type(value).__mro__) & set(CLASSES.values()):
            lengths[type(value).__name__] = len(repr(value))
            pending += getattr(value, "__dict__", {}).values()
    assert {"Grid", "Logs", "Wavelet", "Horizon", "Framework"} <= lengths.keys()
    assert {name: length for name, length in lengths.items() if length > 1000} == {}


@pytest.mark.parametrize("name", plot.__all__)
def test_a_plot_refuses_the_wrong_kind_of_object(name, stacks):
    function = getattr(plot, name)
    parameters = inspect.signature(function).parameters.values()
    needed = [one.name for one in parameters if one.default is one.empty]
    with pytest.raises(InputError, match=f"as `{needed[0]}`, but was given AngleStacks. \\w+"):
        function(*[stacks] * len(needed))


def test_a_plot_says_how_to_get_what_it_needs(survey):
    with pytest.raises(InputError, match=r"list of TimedWell .* tuple of Well\. Use tie\.wells"):
        plot.plot_section(survey.ai, wells=survey.wells)
    with pytest.raises(InputError, match=r"give cube\.values"):
        plot.plot_crossplot(survey.ai, survey.vpvs)
    assert len(plot.plot_crossplot([5000, 6000], np.array([2, 1.8])).collections) == 1
