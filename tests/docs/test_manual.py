"""The manual's examples run, and its links lead somewhere."""

import glob
import re
import shlex
from pathlib import Path

import pytest

import synthseis as package
from synthseis.cli.main import cli
from tests.docs.readers_files import BY_PAGE, ROOT, blocks

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES if blocks(page, "python") or "synthseis " in "".join(blocks(page, "sh"))]
# The quick run makes the dear examples smaller. `make sweep` runs them as they are printed.
SMALLER = {
    "configs/izmit.toml": ["time.fmax=0.15", "time.dt=2", "time.duration=90"],
    "configs/valley.toml": ["time.fmax=0.5", "fd2d.spacing=0.25"],
    "configs/lokchtanov-basin.toml": ["beams.full_wave=never", "beams.phase_velocity=kernels"],
    "basin.toml": ["beams.full_wave=never"],
    "configs/snapshots.toml": ["time.fmax=0.5"],
    "configs/borehole-cased.toml": ["time.dt=2.5e-5", "time.duration=2.5e-3", "dwn.tolerance=0.2"],
}


def command_lines(page):
    """Each as a list of its stages' words. A launcher is left off, and one task of an array stands for all."""
    for line in "".join(blocks(page, "sh")).splitlines():
        line = re.sub(r"^mpiexec -n \d+ ", "", line)
        shard = re.search(r"--shard (\d+)/(\d+)", line)
        for task in range(1, int(shard[2]) + 1) if shard else [None]:
            words = shlex.split(re.sub(rf"\b{shard[1]}\b", str(task), line) if shard else line, comments=True)
            if words[0] == "synthseis":
                yield [stage.split("\0")[1:] for stage in "\0".join(words).split("\0|\0")]


def run_page(page, synthseis, is_quick):
    for folder in ("configs", "models"):
        Path(folder).symlink_to(ROOT / folder)
    if page != "README.md":
        package.init()
    BY_PAGE.get(Path(page).stem, lambda: None)()
    for stages in command_lines(page):
        piped = b""
        for words in stages:
            words = words[: words.index(">")] if ">" in words else words
            words = [name for word in words for name in (sorted(glob.glob(word)) if "*" in word else [word])]  # noqa: PTH207
            if is_quick and words[0] in ("dwn", "fd2d", "beams"):
                words += [f"--set={override}" for override in SMALLER.get(words[1], ())]
            status, piped, messages = synthseis(*words, stdin=piped)
            assert status == 0, f"{shlex.join(words)}: {messages}"
        if "-o" in words:
            assert Path(words[words.index("-o") + 1].split("{")[0]).exists()
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), {})


@pytest.mark.filterwarnings("ignore::synthseis.errors.SynthseisWarning")
@pytest.mark.parametrize("is_quick", [True, pytest.param(False, marks=pytest.mark.slow)], ids=["quick", "whole"])
@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run(page, synthseis, is_quick):
    run_page(page, synthseis, is_quick)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    source, broken = ROOT / page, []
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", source.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = source.parent / name if name else source
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page for page in PAGES[1:] if f"({page})" not in readme] == []


def test_every_command_option_and_function_is_named():
    manual = "".join((ROOT / page).read_text(encoding="utf-8") for page in PAGES)
    commands = {name: cli.get_command(None, name) for name in cli.list_commands(None)}
    table, python = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("commands.md", "python.md"))
    assert [name for name in commands if f"| [`{name}`]" not in table] == []
    options = {option.opts[-1] for command in commands.values() for option in command.params}
    assert [option for option in options if option[0] == "-" and option not in manual] == []
    assert [name for name in package.__all__[1:] if f"`{name}`" not in python] == []
