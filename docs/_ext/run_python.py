"""Runs the blocks N.py and N.sh of the working folder in order, and writes each output to N.md."""

import base64
import contextlib
import io
import subprocess
from pathlib import Path

from matplotlib import pyplot


def _printed(block: Path, names: dict[str, object]) -> str:
    if block.suffix == ".sh":
        command = ["bash", "-o", "pipefail", block]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(block.read_text("utf-8"), block.name, "exec"), names)
    return printed.getvalue()


def _figure(number: int) -> str:
    figure, image = pyplot.figure(number), io.BytesIO()
    figure.savefig(image, format="png", dpi=130, bbox_inches="tight")
    pyplot.close(figure)
    title = figure.axes[0].get_title("left")
    return f"![{title}](data:image/png;base64,{base64.b64encode(image.getvalue()).decode()})"


def main() -> None:
    pyplot.rcParams["figure.figsize"] = (6, 3.8)
    names: dict[str, object] = {"__name__": "__main__"}
    for block in sorted([*Path().glob("*.py"), *Path().glob("*.sh")]):
        text = _printed(block, names).rstrip()
        parts = [f"```\n{text}\n```"] if text else []
        parts += map(_figure, pyplot.get_fignums())
        block.with_suffix(".md").write_text("\n\n".join(parts), "utf-8")


if __name__ == "__main__":
    main()
