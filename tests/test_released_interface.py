"""What each release promised keeps working: its names, arguments, flags, JSON keys, manual and files.

`released/interface.json`, `interface-0.2.json` and `interface-0.3.json` are what `interface()` gave at
commits 2232b76, 27d5285 and 9c450da. The first two lack the helper methods of the specs, which are not
exported. The `manual` files hold the examples of their manuals. None is ever regenerated.
"""

import dataclasses
import importlib
import inspect
import json
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

import siph
from siph.cli import main
from tests.examples import run_examples

pytestmark = pytest.mark.usefixtures("few_draws")
TESTS = Path(__file__).parent
SAMPLES = TESTS.parent / "sample_data"
PACKAGES = ("siph", "siph.intensities", "siph.scalings", "siph.diagnostics", "siph.laws", "siph.answers")
IMPORTED_BY_THE_MANUAL = {
    "siph.families": ["Parameter"],
    "siph.scalings.base": ["PowerDecay", "Scaling", "Spread"],
    "siph.models": ["Distribution", "Mixture"],
}
MANUALS = ("manual", "manual-0.2", "manual-0.3")
QUICK = ["--scaling", "none", "--phases", "1", "--intensity", "weibull", "--json"]
ONE = [str(SAMPLES / "veterans.csv"), "--time", "time", "--event", "status", "--covariate", "celltype"]
TWO = [str(SAMPLES / "retinopathy.csv"), "--time", "treated", "--time", "control"]


def arguments(function):
    """Each parameter's name, kind and default, in order."""
    if not (getattr(function, "__module__", None) or "").startswith(("siph", __name__)):
        return None  # Python's own, such as a tuple's methods
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def described(value):
    """A function's arguments; a registry's keys; a class's or an object's public members, too."""
    if isinstance(value, dict):
        return {"members": dict.fromkeys(value, {})}  # noqa: RUF024
    if inspect.isroutine(value):
        return {"arguments": arguments(value)}
    if not type(value).__module__.startswith("siph") and not inspect.isclass(value):
        return {}
    names = (
        {*dir(value), *(f.name for f in dataclasses.fields(value))}
        if dataclasses.is_dataclass(value)
        else dir(value)
    )
    owner = value if inspect.isclass(value) else type(value)
    members = {name: getattr(owner, name, None) for name in sorted(names) if not name.startswith("_")}
    found = {name: {"arguments": arguments(m)} if inspect.isroutine(m) else {} for name, m in members.items()}
    return {"members": found} | ({"arguments": arguments(value)} if inspect.isclass(value) else {})


def keys(value):
    """The nested keys of a JSON value. A list has those of its first entry."""
    if isinstance(value, list):
        return keys(value[0]) if value else {}
    return {"members": {key: keys(item) for key, item in value.items()}} if isinstance(value, dict) else {}


@cache
def returned_objects():
    """One of each kind of object that the exported functions hand out, for the attributes that it has."""
    data = siph.read_lifetimes(SAMPLES / "generator_fans.csv")
    steps = []
    result = siph.fit(data, "weibull", "none", 1, callback=steps.append)
    curve, law = siph.diagnostics.empirical(data), siph.diagnostics.FittedLaw(result.model)
    pair = siph.diagnostics.Pair(siph.Lifetimes([[1, 2], [2, 3], [3, 1]]))
    automatic = siph.fit_auto(data, laws=["weibull", "lognormal"])
    answers = siph.answer(data, result, "B10")
    return {
        "AutoFit": automatic,
        "Contender": automatic.contenders[0],
        "Answers": answers,
        "Answer": answers[0],
        "TailCheck": result.tail_check,
        "LawSpec": automatic.contenders[0].result.spec,
        "Lifetimes": data,
        "FitResult": result,
        "Spec": result.spec,
        "Progress": steps[0],
        "Tail": result.model.tail(),
        "FittedLaw": law,
        "Pair": pair,
        "Concordance": pair.concordance,
        "QQPoints": siph.diagnostics.qq_points(curve, law),
        "TailTable": siph.diagnostics.tail_table(curve, law),
        "Quantiles": siph.diagnostics.extreme_quantiles(law),
        "Histogram": siph.diagnostics.histogram(curve),
        "Hill": siph.diagnostics.hill(curve),
        "intervals": siph.intervals(data, result),
        "AmbiguityError": siph.AmbiguityError("Which?", "time", {}),
    }


def flags(command):
    found = {}
    for parameter in command.params:
        shape = [parameter.multiple, getattr(parameter, "is_flag", False), parameter.required]
        choices = dict.fromkeys(getattr(parameter.type, "choices", ()), {})  # noqa: RUF024
        found |= {
            flag: {"shape": shape, "members": choices} for flag in parameter.opts + parameter.secondary_opts
        }
    return {"members": found}


def printed(*words):
    return keys(json.loads(CliRunner().invoke(main, words, catch_exceptions=False).stdout))


@cache
def interface():
    modules = {name: importlib.import_module(name) for name in (*PACKAGES, *IMPORTED_BY_THE_MANUAL)}
    exported = {name: modules[name].__all__ for name in PACKAGES} | IMPORTED_BY_THE_MANUAL
    found = {
        f"{m}.{name}": described(getattr(modules[m], name)) for m, names in exported.items() for name in names
    }
    found |= {f"an instance of {name}": described(value) for name, value in returned_objects().items()}
    found |= {f"siph {name}": flags(command) for name, command in main.commands.items()}
    for command in ("fit", "compare"):
        found[f"JSON of siph {command}"] = printed(command, *ONE, *QUICK)
        found[f"JSON of a joint siph {command}"] = printed(command, *TWO, *QUICK)
    found["JSON of siph fit --auto"] = printed("fit", *ONE, "--auto", "--law", "weibull", "--json")
    found["JSON of siph compare --ask"] = printed("compare", *ONE, *QUICK, "--ask", "median")
    for name in ("FitResult", "AutoFit", "Answers"):
        found[f"{name}.to_dict()"] = keys(returned_objects()[name].to_dict())
    return found


def breaks(then, now, where):
    """Every way in which a program written against `then` could fail against `now`."""
    if now is None:
        yield f"{where} is gone"
        return
    if then.get("shape") != now.get("shape"):
        yield f"{where} takes its values differently"
    if then.get("arguments"):
        yield from changed_arguments(then["arguments"], now.get("arguments") or [], where)
    for name, member in then.get("members", {}).items():
        yield from breaks(member, now.get("members", {}).get(name), f"{where}.{name}")


def changed_arguments(then, now, where):
    later = {name: (position, kind, default) for position, (name, kind, default) in enumerate(now)}
    for position, (name, kind, default) in enumerate(then):
        if kind.startswith("VAR"):
            if kind not in {other for _, other, _ in now}:
                yield f"{where} no longer takes *{name}"
        elif name not in later:
            yield f"{where} lost the argument {name}"
        elif kind != "KEYWORD_ONLY" and later[name][:2] != (position, kind):
            yield f"{where} moved the argument {name}"
        elif default is not None and later[name][2] != default:
            yield f"{where} changed the default of {name} from {default} to {later[name][2]}"
    for name, kind, default in now:
        if default is None and not kind.startswith("VAR") and name not in {old for old, _, _ in then}:
            yield f"{where} now requires {name}"


def released(name):
    return json.loads((TESTS / "released" / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("release", ["interface", "interface-0.2", "interface-0.3"])
def test_every_name_argument_flag_and_key_is_kept(release):
    now = interface()
    assert [
        fault for name, then in released(release).items() for fault in breaks(then, now.get(name), name)
    ] == []


def test_the_comparison_sees_a_break():
    then = {"members": {"f": described(lambda a, b=1, *, c=2: 0), "g": {}}}
    now = {"members": {"f": described(lambda b, a, *, c=3, d: 0)}}
    assert len(list(breaks(then, now, "m"))) == 5


@pytest.mark.parametrize("manual", MANUALS)
def test_every_reading_keyword_is_kept(manual):
    for keyword in released(manual)["reading keywords"]:
        assert len(siph.read_lifetimes(b"y\n1\n5\n", **{keyword: None})) == 2


def examples_since_changed():
    """Those of each released page, unless `test_docs.py` runs them as part of today's page."""
    today = "".join(
        page.read_text(encoding="utf-8")
        for page in (TESTS.parent / "README.md", *(TESTS.parent / "docs").rglob("*.md"))
    )
    for manual in MANUALS:
        for page, examples in released(manual)["pages"].items():
            lines = [*examples["python"], *map(shlex.join, examples["commands"])]
            if not all(line in today.replace('"', "'") or line in today for line in lines):
                yield pytest.param(page, examples, id=f"{manual}-{page}")


@pytest.mark.parametrize(("page", "examples"), list(examples_since_changed()))
def test_the_released_manual_runs(page, examples, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    run_examples(page, examples["python"], examples["commands"])


def test_released_files_open():
    """`tests/dashboard/test_workspace.py` opens the released workspaces in full."""
    path = TESTS / "saved" / "model-v1.json"
    assert siph.load(path).to_dict() == json.loads(path.read_text())
    printed_fit = TESTS / "released" / "fit.json"
    data = siph.read_lifetimes(SAMPLES / "veterans.csv", time="time", event="status", covariates="celltype")
    assert siph.load(printed_fit).loglik(data) == pytest.approx(json.loads(printed_fit.read_text())["loglik"])
