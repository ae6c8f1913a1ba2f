"""A short Python script that reproduces a fit. A user's text enters it only through `repr`."""

import re
from pprint import pformat
from typing import Any

from siph import FitResult
from ...samples import FOLDER, SAMPLES
from ...session.dataset import Dataset
from ...session.state import SavedFit
from .. import asking

# Pasted numbers have no file of their own, so data this small go into the script.
MOST_EMBEDDED_BYTES = 4000
FINISHED = ("converged", "limit")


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
    fitted = "automatic" if fit.automatic else f"log-likelihood {result.loglik:.4f}"
    blocks = [
        f'"""Reproduces a fit made with siph: {fitted}."""',
        imports,
        f"{source}\ndata = {_call('siph.read_lifetimes', 'source', fit.dataset.choices.as_keywords())}",
        _searching(fit) if fit.automatic else _fitting(result),
        'print(f"Log-likelihood: {model.loglik(data):.4f}")',
    ]
    if fit.automatic or result.status in FINISHED:
        for margin in range(fit.dataset.lifetimes.dimension):
            wanted = {
                key: item for key, item in asking.last_request(fit, margin).items() if item or key == "by"
            }
            blocks.append(f"answers = {_call('siph.answer', 'data, result', wanted)}\nprint(answers)")
    return "\n\n".join(blocks) + "\n"


def _searching(fit: SavedFit) -> str:
    saved = dict(fit.extras.get("search", {}))
    options = {name: saved[name] for name in ("intensities", "scalings", "phases") if name in saved}
    call = _call("siph.fit_auto", "data", options | {"seed": fit.result.seed})
    caution = "# The search was stopped early. This one runs to its end, so its answers will differ.\n"
    return caution * fit.result.stopped + f"result = {call}\nmodel = result.model\nprint(result.sentence)"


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


def _fitting(result: FitResult) -> str:
    options = result.spec.keywords() | {"method": result.method, "seed": result.seed}
    if not result.continued and result.status != "stopped":
        options |= {"starts": result.starts} if result.starts else {}
        options |= {"max_iter": result.max_iter}
        return f"result = {_call('siph.fit', 'data', options)}\nmodel = result.model"
    saved = f"siph.from_dict(\n    {pformat(result.model.to_dict(), sort_dicts=False)}\n)".replace(
        "\n ", "\n     "
    )
    if result.status in FINISHED:
        return (
            "# This fit was continued from another, so it starts here from the saved parameters.\n"
            f"saved = {saved}\n"
            f"result = {_call('siph.fit', 'data, init=saved', options)}\nmodel = result.model"
        )
    return (
        "# This model is not a finished fit. To finish it: siph.fit(data, init=model)\n" + f"model = {saved}"
    )


def _call(function: str, first: str, keywords: dict[str, Any]) -> str:
    arguments = [first, *(f"{name}={value!r}" for name, value in keywords.items())]
    one_line = f"{function}({', '.join(arguments)})"
    return one_line if len(one_line) < 90 else f"{function}(\n    " + ",\n    ".join(arguments) + ",\n)"
