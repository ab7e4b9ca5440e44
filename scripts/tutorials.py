"""Renew the output and the pictures of the README and the tutorials: python scripts/tutorials.py

Each page is followed from top to bottom, as a reader would, in a folder with the sample data:

- A `toml` block whose first line is `# NAME` is saved under that name.
- The `aggfc` commands of an `sh` block are run.
- A `text` block after `<!-- output -->` shows what the last command printed. After
  `<!-- output: Cost | Change -->` it shows only the paragraphs that start with those words.
- A picture that the page shows is the file of that name which a command wrote. If a command wrote
  a report of that name, it is a screenshot of the report's top, for which Chromium is needed.
"""

import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

from typer.testing import CliRunner

from aggfc.cli.main import make_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "docs" / "tutorial.md", ROOT / "docs" / "tutorial-paper.md"]
BLOCK = re.compile(r"(?:<!-- output:? ?([^\n]*?) ?-->\n)?```(\w*)\n(.*?)```", re.S)
COLUMNS = "88"
SCREEN = "1000,1250"


def run(line: str) -> str:
    words = shlex.split(line, comments=True)[1:]
    result = CliRunner().invoke(make_app(words), words, env={"COLUMNS": COLUMNS})
    if result.exit_code or "warning:" in result.stderr:
        raise RuntimeError(f"{line}\n{result.stderr}") from result.exception
    return result.stdout


def excerpt(printed: str, starts: str) -> str:
    paragraphs = printed.strip("\n").split("\n\n")
    if starts:
        paragraphs = [each for each in paragraphs if each.startswith(tuple(starts.split(" | ")))]
        if len(paragraphs) <= starts.count(" | "):
            raise RuntimeError(f"not every one of {starts} starts a paragraph of:\n{printed}")
    return "\n\n".join(paragraphs) + "\n"


def followed(page: Path, folder: Path) -> str:
    """The page's text with the output of today. The commands leave their files in `folder`."""
    for name in ("sample_data", "configs"):
        shutil.copytree(ROOT / name, folder / name)
    printed = ""

    def follow(block: re.Match[str]) -> str:
        nonlocal printed
        starts, language, body = block.groups()
        if starts is not None:
            return f"{block[0][: block.start(3) - block.start()]}{excerpt(printed, starts)}```"
        if language == "toml" and (name := re.match(r"# (\S+\.toml)\n", body)):
            Path(name[1]).write_text(body, "utf-8")
        if language == "sh":
            for line in re.findall(r"^aggfc .*", body.replace("\\\n", ""), re.M):
                printed = run(line)
        return block[0]

    with chdir(folder):
        return BLOCK.sub(follow, page.read_text("utf-8"))


def pictures(page: Path) -> list[Path]:
    return [
        page.parent / name for name in re.findall(r"!\[.*?\]\((.*?)\)", page.read_text("utf-8"))
    ]


def screenshot(report: Path, picture: Path) -> None:
    if not (browser := shutil.which("chromium")):
        print(f"{picture.name} is left as it was, because chromium is not installed.")
        return
    # Without the sandbox it also starts in a container. The page is our own.
    options = ["--headless", "--no-sandbox", "--hide-scrollbars", f"--window-size={SCREEN}"]
    options += [f"--user-data-dir={report.parent / 'browser'}", "--disable-background-networking"]
    command = [browser, *options, f"--screenshot={picture}", report.as_uri()]
    subprocess.run(command, check=True, capture_output=True)


def main() -> None:
    for page in PAGES:
        with tempfile.TemporaryDirectory() as name:
            page.write_text(followed(page, Path(name)), "utf-8")
            for picture in pictures(page):
                if (made := Path(name, picture.name)).exists():
                    shutil.copy(made, picture)
                else:
                    screenshot(made.with_suffix(".html"), picture)


if __name__ == "__main__":
    main()
