"""The docstrings of the public API are complete, and their examples run."""

import doctest
import functools
import importlib
import inspect
from typing import NamedTuple

import attrs
import pytest
from numpydoc.docscrape import NumpyDocString
from sphinx.pycode import ModuleAnalyzer

from programs import FOR_FORMATS, PUBLIC_MODULES
from sdst_core.calendars.working_time import Calendar
from sdst_core.model.objective import Goal, ObjectiveFunction
from sdst_core.model.problem import Machine
from sdst_core.model.schedule import LineSchedule
from sdst_core.plugin.hookspecs import Hooks
from sdst_core.solver.provers.line_solver import LineAnswer
from sdst_core.solver.result import CrossCheck
from sdst_core.tree.explorer import Explorer

# No `__all__` lists these, but users are handed them.
HANDED_OUT = (
    CrossCheck,
    Explorer,
    Goal,
    Hooks,
    LineAnswer,
    LineSchedule,
    Machine,
    ObjectiveFunction,
)
SLOW_EXAMPLES = ("compare",)


def is_public(name):
    return not name.lstrip("*").startswith("_")


def own_bases(kind):
    """The class and those that it inherits from, without Python's."""
    package = kind.__module__.partition(".")[0]
    return [base for base in kind.__mro__ if base.__module__.partition(".")[0] == package]


def is_method_or_property(value):
    kinds = property | functools.cached_property | classmethod | staticmethod
    return inspect.isfunction(value) or isinstance(value, kinds)


def public_objects(modules, handed_out):
    """Functions, classes with their bases, methods and properties, by their qualified names."""
    modules = map(importlib.import_module, modules)
    listed = [getattr(module, name) for module in modules for name in module.__all__]
    classes = [
        base for one in (*listed, *handed_out) if inspect.isclass(one) for base in own_bases(one)
    ]
    found = {one.__qualname__: one for one in (*filter(inspect.isfunction, listed), *classes)}
    for kind in classes:
        for name, value in vars(kind).items():
            if is_public(name) and is_method_or_property(value):
                found[f"{kind.__qualname__}.{name}"] = getattr(kind, name)
    return found


def docstring_of(value):
    """A method may inherit its docstring, but a class may not."""
    if not inspect.isclass(value):
        return inspect.getdoc(value) or ""
    is_made_up = (value.__doc__ or "").startswith(f"{value.__name__}(")  # as for a named tuple
    return "" if is_made_up else inspect.cleandoc(value.__doc__ or "")


def described_in(value, section):
    """Parameters may share an entry. Sphinx does not let attributes do that."""
    names = [entry.name for entry in NumpyDocString(docstring_of(value))[section] if entry.desc]
    return (
        {one for name in names for one in name.split(", ")} if section == "Parameters" else {*names}
    )


def parameters_of(value):
    if value is Hooks or (inspect.isclass(value) and issubclass(value, Exception)):
        return set()
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    parameters = inspect.signature(value).parameters.values()
    hidden = {"self"}
    if attrs.has(value):
        hidden |= {field.alias for field in attrs.fields(value) if not is_public(field.name)}
    names = {stars.get(one.kind, "") + one.name for one in parameters}
    return set(filter(is_public, names - hidden))


def attributes_of(kind):
    """Those that a class or its `__init__` sets, and the docstrings that stand under them."""
    names, docstrings = set(), {}
    for base in own_bases(kind):
        source = ModuleAnalyzer.for_module(base.__module__)
        for (owner, name), lines in source.find_attr_docs().items():
            if owner == base.__qualname__:
                docstrings[name] = "\n".join(lines)
        paths = (path.rpartition(".") for path in source.tagorder)
        names |= {name for owner, _, name in paths if owner == base.__qualname__}
    fields = (name for name in names if not is_method_or_property(getattr(kind, name, None)))
    return set(filter(is_public, fields)), docstrings


def faults_of(value):
    if not (text := docstring_of(value)):
        return ["it has no docstring"]
    if not callable(value):
        return faults_of_attribute("it", text)
    sections, parameters = NumpyDocString(text), parameters_of(value)
    described, faults = described_in(value, "Parameters"), []
    unknown = described - parameters
    if inspect.isclass(value):
        attributes, docstrings = attributes_of(value)
        unknown |= described_in(value, "Attributes") - attributes
        inherited = {name for base in own_bases(value) for name in described_in(base, "Attributes")}
        described |= inherited | docstrings.keys()
        parameters |= attributes
        faults += [fault for pair in docstrings.items() for fault in faults_of_attribute(*pair)]
    else:
        returns = inspect.signature(value).return_annotation is not None
        if returns != bool(sections["Returns"] or sections["Yields"]):
            faults.append("it has no Returns section" if returns else "it returns nothing")
    faults += [f"{name} is not described" for name in sorted(parameters - described)]
    return faults + [f"{name} does not exist" for name in sorted(unknown)]


def faults_of_attribute(name, text):
    has_colon = ": " in text.partition("\n")[0]
    return [f"{name} has a first line whose colon Sphinx takes to end a type"] * has_colon


PUBLIC = public_objects([one for one in PUBLIC_MODULES if one not in FOR_FORMATS], HANDED_OUT)


@pytest.mark.parametrize("helper", public_objects(FOR_FORMATS, [Calendar]).values())
def test_a_helper_for_formats_has_a_docstring(helper):
    """They are small, and a sentence says more than a list of their parameters."""
    assert docstring_of(helper)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_is_complete(name):
    faults = faults_of(PUBLIC[name])
    assert not faults, f"{name}: {'; '.join(faults)}"


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW_EXAMPLES))
        for name, value in PUBLIC.items()
        if ">>>" in docstring_of(value)
    ],
)
def test_an_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(docstring_of(PUBLIC[name]), {}, name, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted
    assert not outcome.failed


class Careless(NamedTuple):
    """Each of its docstrings has a fault.

    Attributes
    ----------
    gone
        It is no field.
    """

    bare: int
    typed: int
    """Not a type: a sentence."""

    def silent(self) -> None:
        pass

    def outdated(self, new, **keywords) -> int:
        """Do something.

        Parameters
        ----------
        old
            It has been renamed.
        """


def test_faults_are_found():
    assert faults_of(Careless.silent) == ["it has no docstring"]
    assert faults_of(Careless.outdated) == [
        "it has no Returns section",
        "**keywords is not described",
        "new is not described",
        "old does not exist",
    ]
    assert faults_of(Careless) == [
        "typed has a first line whose colon Sphinx takes to end a type",
        "bare is not described",
        "gone does not exist",
    ]
