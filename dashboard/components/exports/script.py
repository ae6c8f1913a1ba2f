"""A short Python script that reproduces a fit. A user's text enters it only through `repr`."""

import re
from collections.abc import Mapping
from pprint import pformat

from siph.fits import Recipe
from ...samples import FOLDER, SAMPLES
from ...session.dataset import Dataset
from ...session.state import SavedFit
from .. import asking

# Pasted numbers have no file of their own, so data this small go into the script.
MOST_EMBEDDED_BYTES = 4000


def file_stem(name: str) -> str:
    """A name for a download, safe on every system."""
    return re.sub(r"[^\w-]+", "_", re.sub(r"\.\w{1,4}$", "", name)).strip("_-")[:60] or "data"


def data_file_name(dataset: Dataset) -> str:
    """The data's own file name, without any folder or sign that a system refuses."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", dataset.name).strip(". ")
    return name if "." in name else f"{file_stem(name)}.txt"


def script(fit: SavedFit) -> str:
    """It reads the data, fits, and prints the answers that the page shows."""
    result = fit.result
    imports, source = _source(fit.dataset)
    blocks = [
        f'"""Reproduces a fit made with siph: log-likelihood {result.loglik:.4f}."""',
        imports,
        f"{source}\ndata = {_call('siph.read_lifetimes', 'source', fit.dataset.choices.as_keywords())}",
        _fitting(result.recipe(), fit.extras.get("search", {})),
        'print(f"Log-likelihood: {model.loglik(data):.4f}")',
    ]
    for margin in range(fit.dataset.lifetimes.dimension):
        wanted = {key: item for key, item in asking.last_request(fit, margin).items() if item or key == "by"}
        blocks.append(f"answers = {_call('siph.answer', 'data, result', wanted)}\nprint(answers)")
    return "\n\n".join(blocks) + "\n"


def _source(dataset: Dataset) -> tuple[str, str]:
    is_sample = any(sample.file == dataset.name for sample in SAMPLES.values())
    if is_sample and (FOLDER / dataset.name).read_bytes() == dataset.content:
        return "import siph\nfrom siph.dashboard.samples import FOLDER", f"source = FOLDER / {dataset.name!r}"
    if len(dataset.content) <= MOST_EMBEDDED_BYTES:
        return "import siph", f"source = {pformat(dataset.content, width=100)}"
    return "import sys\nfrom pathlib import Path\n\nimport siph", (
        "# Keep the data file beside this script, or give its path as the argument.\n"
        f"source = sys.argv[1] if sys.argv[1:] else Path(__file__).with_name({data_file_name(dataset)!r})"
    )


def _fitting(recipe: Recipe, search: Mapping[str, object]) -> str:
    """`search` has the keywords by which the user narrowed a search, if there was one."""
    lines, first = [f"# {recipe.caution}"] if recipe.caution else [], "data"
    if recipe.start is not None:
        saved = pformat(recipe.start.to_dict(), sort_dicts=False).replace("\n ", "\n     ")
        lines.append(f"model = siph.from_dict(\n    {saved}\n)")
        first = "data, init=model"
    if recipe.function:
        narrowed = {name: search[name] for name in ("intensities", "scalings", "phases") if name in search}
        lines.append(f"result = {_call(f'siph.{recipe.function}', first, {**narrowed, **recipe.keywords})}")
        lines += ["model = result.model", 'print(*result.headline, sep="\\n")']
    else:
        lines.append("result = siph.compare(data, model).results[0]  # scored as it stands")
    return "\n".join(lines)


def _call(function: str, first: str, keywords: Mapping[str, object]) -> str:
    arguments = [first, *(f"{name}={value!r}" for name, value in keywords.items())]
    one_line = f"{function}({', '.join(arguments)})"
    return one_line if len(one_line) < 90 else f"{function}(\n    " + ",\n    ".join(arguments) + ",\n)"
