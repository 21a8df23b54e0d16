"""docs/api.md lists exactly what is public, and every link within the docs leads somewhere."""

import ast
import importlib
import inspect
import json
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
import typer
from markdown_it import MarkdownIt

import binpack2d
from binpack2d.cli import app
from support import ROOT

REFERENCE = ROOT / "docs" / "api.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MORE = ", …"


def rows(section):
    """The table rows under a heading of the reference. Each cell is a list of its pieces of code."""
    text = REFERENCE.read_text("utf-8").split(f"\n## {section}\n")[1].split("\n## ")[0]
    lines = [line for line in text.splitlines() if line.startswith("| `")]
    return [[re.findall("`(.+?)`", cell) for cell in line.split("|")[1:-1]] for line in lines]


ENTRIES = [row[0][0] for row in rows("Names")]
MODULES = {row[0][0]: row[1] for row in rows("Module paths")}


def name_of(entry):
    return entry.partition("(")[0]


def differences(entry, function):
    """How a brief signature misleads. It may leave out defaults, and with an ellipsis the arguments that have one."""
    scope = {}
    exec(f"def brief({entry.partition('(')[2].removesuffix(')').removesuffix(MORE)}): pass", scope)
    brief, real = (inspect.signature(each).parameters for each in (scope["brief"], function))
    for index, (name, shown) in enumerate(brief.items()):
        if name not in real or real[name].kind != shown.kind:
            yield f"{name} is no {shown.kind.description} argument"
        elif shown.kind == shown.POSITIONAL_OR_KEYWORD and list(real).index(name) != index:
            yield f"{name} is out of place"
        elif shown.default is not shown.empty and shown.default != real[name].default:
            yield f"{name} has another default"
    for name, hidden in real.items():
        needed = hidden.default is hidden.empty and hidden.kind not in (hidden.VAR_POSITIONAL, hidden.VAR_KEYWORD)
        if name not in brief and (needed or MORE not in entry):
            yield f"{name} is missing"


def test_the_names_are_those_of_the_package():
    assert sorted(map(name_of, ENTRIES)) == sorted(binpack2d.__all__)


@pytest.mark.parametrize("entry", ENTRIES, ids=name_of)
def test_a_signature_is_true(entry):
    public = getattr(binpack2d, name_of(entry))
    if "(" in entry:
        assert list(differences(entry, public)) == []
    else:
        assert not inspect.isfunction(public), "a function needs its signature"


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("f(a, b=1, *, c)", []),
        ("f(a, …)", []),
        ("f(a, b)", ["c is missing"]),
        ("f(a, b=2, …)", ["b has another default"]),
        ("f(b, …)", ["b is out of place", "a is missing"]),
        ("f(a, b, c)", ["c is no positional or keyword argument"]),
    ],
)
def test_a_false_signature_is_noticed(entry, expected):
    assert list(differences(entry, lambda a, b=1, *, c=2: None)) == expected


def test_the_ids_are_those_that_the_import_registers():
    """In a new process, since other tests register their own."""
    code = """if True:
        import gymnasium, json
        before = set(gymnasium.registry)
        import binpack2d
        print(json.dumps(sorted(set(gymnasium.registry) - before)))
    """
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert sorted(env_id for row in rows("Environment ids") for env_id in row[0] + row[1]) == json.loads(printed)


def commands(words, command):
    if not hasattr(command, "commands"):
        return [words]
    return [line for name, inner in command.commands.items() for line in commands(f"{words} {name}", inner)]


def test_the_commands_are_those_of_the_program():
    assert sorted(row[0][0] for row in rows("Commands")) == sorted(commands("binpack2d", typer.main.get_command(app)))


@pytest.mark.parametrize("path", MODULES)
def test_a_listed_module_has_its_names(path):
    module = importlib.import_module(path)
    assert MODULES[path] and [name for name in MODULES[path] if not hasattr(module, name)] == []


def dotted_names(text):
    """What a text names in the package: by its full path, or in an import."""
    imports = re.findall(r"from (binpack2d[\w.]*) import (\([^)]*\)|\w+(?:, \w+)*)", text)
    imported = [
        f"{path}.{alias.name}"
        for path, names in imports
        for alias in ast.parse(f"from {path} import {names}").body[0].names
    ]
    return imported + re.findall(r"(?<![\w/.-])binpack2d(?:\.(?!(?:json|git)\b)\w+)+", text)


def test_docs_and_examples_name_only_what_is_listed():
    listed = [f"binpack2d.{name}" for name in (*map(name_of, ENTRIES), "__version__", "__all__")]
    listed += [f"{path}.{name}" for path, names in MODULES.items() for name in names]
    unlisted = [
        f"{file.name}: {name}"
        for file in (*PAGES, *sorted((ROOT / "examples").glob("*.py")))
        for name in dotted_names(file.read_text("utf-8"))
        if name not in MODULES and not any(f"{name}.".startswith(f"{known}.") for known in listed)
    ]
    assert unlisted == []


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them: in lower case, without punctuation, and numbered where a heading repeats."""
    seen, parsed = Counter(), tokens(page)
    for index, token in enumerate(parsed):
        if token.type == "heading_open":
            words = "".join(part.content for part in parsed[index + 1].children if part.type in ("text", "code_inline"))
            anchor = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1


def links(page):
    for token in (each for block in tokens(page) for each in (block, *(block.children or ()))):
        yield from (token.attrs[key] for key in ("href", "src") if key in token.attrs)
        if token.type in ("html_block", "html_inline"):
            yield from re.findall(r'\b(?:href|src)="([^"]*)"', token.content)


def leads_somewhere(page, link, root):
    address = urlsplit(link)
    if address.scheme:
        return True
    target = (page.parent / unquote(address.path)).resolve() if address.path else page
    if not (target.exists() and target.is_relative_to(root)):
        return False
    return not address.fragment or (target.suffix == ".md" and unquote(address.fragment) in anchors(target))


def broken_links(page, root=ROOT):
    return [link for link in links(page) if not leads_somewhere(page, link, root)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_relative_link_and_anchor_exists(page):
    assert broken_links(page) == []


def test_a_broken_link_is_noticed(tmp_path):
    folder = tmp_path.resolve()
    (folder / "b.md").write_text("# The `pack` command's use\n## Twice\n## Twice\n```\n# code\n```\n")
    (folder / "a.md").write_text(
        "# Top\n[1](#top) [2](b.md#the-pack-commands-use) [3](b.md#twice-1) `[4](in-code.md)` [5](https://example.org)\n"
        '[6](b.md#code) [7](#gone) [8](..) ![9](gone.png) <img src="lost.png">\n\n| x |\n|---|\n| [10](c.md) |\n'
    )
    assert broken_links(folder / "a.md", folder) == ["b.md#code", "#gone", "..", "gone.png", "lost.png", "c.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_for_people_who_cut_suit_every_shell(page):
    """cmd.exe knows neither single quotes nor comments, and PowerShell gives a meaning to bare braces and @."""
    commands = re.findall(r"^binpack2d (?:pack|inspect|serve) .*|^.*pip install .*", page.read_text("utf-8"), re.M)
    unquoted = [re.sub(r'"[^"]*"', "", command) for command in commands if "`" not in command]
    assert [command for command in unquoted if re.search(r"['#{]| @|&&", command)] == []
