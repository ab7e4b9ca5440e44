import ast
import re

from tests.support import ROOT


def test_imports_run_one_way_through_the_documented_layers():
    table = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    rows = [
        re.findall(r"`(\w+)/?`", row.split("|")[1])
        for row in table.splitlines()
        if row.startswith("| `")
    ]
    layer = {name: depth for depth, row in enumerate(rows) for name in row}
    for path in (ROOT / "aggfc").rglob("*.py"):
        own = path.relative_to(ROOT / "aggfc").parts[0].removesuffix(".py")
        if own.startswith("__"):
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "aggfc":
                for name in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert layer[name] <= layer[own], f"{path.name} imports {name}"
