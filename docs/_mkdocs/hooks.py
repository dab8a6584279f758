"""Makes pages that are written for the repository read the same on the site.

Each example gets a page, for the links to `../examples`.
"""

import ast
import re
from pathlib import Path

from mkdocs.structure.files import File

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def on_files(files, config):
    index = ["# Examples", "", "| File | Holds |", "|---|---|"]
    for script in sorted(EXAMPLES.rglob("*.py")):
        source = script.read_text("utf-8")
        page = f"# {script.name}\n\n```python\n{source}```\n"
        files.append(File.generated(config, f"examples/{script.stem}.md", content=page))
        summary = ast.get_docstring(ast.parse(source)).split("\n\n")[0].replace("\n", " ")
        index.append(f"| [{script.name}]({script.stem}.md) | {summary} |")
    files.append(File.generated(config, "examples/index.md", content="\n".join(index)))
    return files


def on_page_markdown(markdown, **_):
    # In a table, GitHub needs a bar within code escaped, and MkDocs would show the backslash.
    markdown = re.sub(r"(?m)^\|.*", lambda row: re.sub("`.*?`", unescape_bars, row[0]), markdown)
    return re.sub(
        r"\]\(\.\./examples(?:/(?:large/)?(\w+)\.py|/)?\)",
        lambda link: f"](examples/{link[1] or 'index'}.md)",
        markdown,
    )


def unescape_bars(code):
    return code[0].replace(r"\|", "|")
