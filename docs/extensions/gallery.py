"""Write the gallery: run each script in examples/, and show its pictures, output and code.

An example takes its output folder as its one argument, and saves at least one PNG file there. The
first line of its docstring is its title.
"""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

from sphinx.errors import ExtensionError

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "docs/generated/gallery"


def run(script):
    """Run an example unless its output is newer than it and avokit; return its folder."""
    folder = FOLDER / script.stem
    printed = folder / "printed.txt"
    newest = max(path.stat().st_mtime for path in [script, *ROOT.glob("src/**/*.py")])
    if not printed.exists() or printed.stat().st_mtime < newest:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        done = subprocess.run([sys.executable, script, folder], capture_output=True, text=True)
        if done.returncode:
            raise ExtensionError(f"{script} failed:\n{done.stderr}")
        if not any(folder.glob("*.png")):
            raise ExtensionError(f"{script} saved no PNG file in the folder that it was given.")
        printed.write_text(done.stdout, encoding="utf-8")
    return folder


def write_page(script):
    """Write an example's page, and return its entry for the gallery's front page."""
    code = script.read_text(encoding="utf-8")
    heading, _, text = ast.get_docstring(ast.parse(code)).partition("\n")
    title = heading.rstrip(".")
    text = text.partition("Usage:")[0].strip()
    folder = run(script)
    pictures = [f"![{title}]({folder.name}/{path.name})" for path in sorted(folder.glob("*.png"))]
    printed = (folder / "printed.txt").read_text(encoding="utf-8").strip()
    page = [
        f"# {title}",
        text,
        *pictures,
        f"`python examples/{script.name}` prints:",
        f"```text\n{printed}\n```",
        f"```python\n{code}```",
    ]
    (FOLDER / f"{script.stem}.md").write_text("\n\n".join(page), encoding="utf-8")
    return f"## [{title}]({script.stem}.md)\n\n{text}\n\n{pictures[0]}"


def write_gallery(app, config):
    """Write every page, and remove those of examples that are gone."""
    for page in FOLDER.glob("*.md"):
        page.unlink()
    page = [
        "# Gallery",
        "Each picture is drawn by a script in `examples/`, which needs no outside data.",
        *(write_page(script) for script in sorted(ROOT.glob("examples/*.py"))),
        "```{toctree}\n:hidden:\n:glob:\n\n*\n```",
    ]
    (FOLDER / "index.md").write_text("\n\n".join(page), encoding="utf-8")


def setup(app):
    """Write the pages before Sphinx looks for them."""
    app.connect("config-inited", write_gallery)
