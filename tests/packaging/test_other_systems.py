"""What differs on Windows and macOS, as far as it can be shown anywhere."""

import io
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from binpack2d import InputError
from binpack2d.cli import app, main
from binpack2d.cli._arguments import expand_wildcards, program_arguments
from binpack2d.packing.formats.interpretation import flags_of
from binpack2d.packing.formats.shells import shell_command
from binpack2d.packing.formats.targets import check_outputs
from binpack2d.packing.model import storage

PARTS = "name,length (mm),width (mm)\n{},10,10\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_in(encoding, monkeypatch, *arguments):
    """The exit status, and all that the program printed."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
        patch.setattr(sys, "argv", ["binpack2d", *arguments])
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        main()
    return ending.value.code, stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932"])
def test_letters_that_the_output_lacks_end_no_command(encoding, monkeypatch):
    Path("Łódź.csv").write_text(PARTS.format("Łata 板"), encoding="utf-8")
    status, printed = run_in(encoding, monkeypatch, "inspect", "Łódź.csv")
    assert status == 0 and r"\u0141ata" in printed
    status, printed = run_in(encoding, monkeypatch, "pack", "Łódź.csv")
    assert status == 1 and printed.startswith(r"error: \u0141")
    assert run_in(encoding, monkeypatch, "pack", "--Ł")[0] == 2
    for command in app.registered_commands:
        assert run_in(encoding, monkeypatch, command.callback.__name__, "--help")[0] == 0


def test_our_own_signs_get_look_alikes(monkeypatch):
    monkeypatch.setattr("binpack2d.cli.app", lambda *_, **__: print("GD and Δ, größe"))
    assert run_in("cp1252", monkeypatch) == (0, "GD and D, größe\n")


def test_the_commands_expand_wildcards_in_files_and_nowhere_else():
    for name in ("parts [old]/b.csv", "parts [old]/A.csv", "parts [old]/.hidden.csv"):
        storage.write_atomic(name, PARTS.format(Path(name).stem))
    storage.write_atomic("stock-1.csv", "length,width,unit\n100,100,mm\n")
    assert expand_wildcards(["parts [old]/*:12", "**/?.csv", "paper"]) == [
        *(os.path.join("parts [old]", name) for name in ("A.csv:12", "b.csv:12", "A.csv", "b.csv")),
        "paper",
    ]
    assert expand_wildcards(["*:3"]) == ["parts [old]:3", "stock-1.csv:3"]
    words = ["pack", "parts*/*.csv:2", "--stock", "stock-*.csv", "--agent", "BFD+CAD", "--ignore-layers", "s*"]
    assert "4 parts on 1 sheet" in CliRunner().invoke(app, words, catch_exceptions=False).stdout
    for command in ("pack", "inspect", "compare", "evolve --instances", "train --train", "study --test"):
        with pytest.raises(InputError, match=r"none/\*\.svg: no file matches"):
            CliRunner().invoke(app, [*command.split(), "none/*.svg"], catch_exceptions=False)


def test_on_windows_single_quotes_are_dropped_and_stars_are_kept(monkeypatch):
    Path("cut.svg").touch()
    words = ["'cut/{n}.svg'", "--role='#00f=cut'", "cut*", "4'", "$HOME", "~720mm", "~/a.svg"]
    monkeypatch.setattr(sys, "argv", ["binpack2d", *words])
    monkeypatch.setattr(sys, "platform", "win32")
    assert program_arguments() == ["cut/{n}.svg", "--role=#00f=cut", *words[2:-1], os.path.expanduser("~/a.svg")]


@pytest.mark.parametrize("name", ["con.svg", "out/NUL.tar.pdf", "aux/a.svg", "a?.svg", "12:30.pdf", "cut./a.svg"])
def test_a_name_that_windows_does_not_allow_is_refused_there(name, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    check_outputs(["../console.svg", "com10/{n}.svg"], None, ())
    with pytest.raises(InputError, match="Windows does not allow"):
        check_outputs([name], None, ())


@pytest.mark.parametrize("refusals", [2, 100])
def test_on_windows_a_file_that_is_open_is_waited_for_briefly(refusals, monkeypatch):
    errors = [PermissionError(13, "Access is denied")] * refusals
    replace = Path.replace

    def replace_once_closed(scratch, target):
        if errors:
            raise errors.pop()
        replace(scratch, target)

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(Path, "replace", replace_once_closed)
    monkeypatch.setattr(storage.time, "sleep", lambda _: None)
    if refusals == 2:
        storage.write_atomic("a.csv", "new")
        assert os.listdir() == ["a.csv"]
    else:
        with pytest.raises(InputError, match="If another program has it open"):
            storage.write_atomic("a.csv", "new")
        assert os.listdir() == []


def test_the_options_that_warnings_advise_keep_a_layers_spaces_in_cmd():
    advised = flags_of({"role": ["Inner cuts=cut", "@1,2=mark"]}).strip("`")
    assert words_in_cmd(advised) == ["--role", "Inner cuts=cut", "--role", "@1,2=mark"]


def words_in_cmd(line):
    """cmd.exe's variables, carets and operators, and then the splitting of the C runtime."""
    assert not re.search(r"%\w+%", line)
    passed = ""
    for number, stretch in enumerate(line.split('"')):
        if number % 2 == 0:
            assert not re.search(r"[&|<>]", stretch)
            stretch = re.sub(r"\^(.)", r"\1", stretch)
        passed += stretch + '"'
    words = [""]
    is_quoted = False
    rest = passed[:-1]
    while rest:
        slashes = re.match(r'\\*(?=")', rest)
        if slashes:
            words[-1] += "\\" * (slashes.end() // 2)
            rest = rest[slashes.end() + 1 :]
            if slashes.end() % 2:
                words[-1] += '"'
            elif is_quoted and rest.startswith('"'):
                words[-1] += '"'
                rest = rest[1:]
            else:
                is_quoted = not is_quoted
        elif rest[0] == " " and not is_quoted:
            words.append("")
            rest = rest[1:]
        else:
            words[-1] += rest[0]
            rest = rest[1:]
    return words


def words_in_powershell(line):
    """Only forms in which nothing is expanded."""
    form = r"""(?:([\w./:+=-]+)|"([^$`"“”„]*)"|'((?:[^'‘’‚‛]|['‘’‚‛]{2})*)')(?: |$)"""
    assert re.fullmatch(f"(?:{form})*", line)
    return [bare + double + re.sub("['‘’‚‛](.)", r"\1", single) for bare, double, single in re.findall(form, line)]


def words_in_sh(line):
    if not shutil.which("sh"):
        pytest.skip("there is no POSIX shell")
    printed = subprocess.run(["sh", "-c", f"printf '%s\\n' {line}"], capture_output=True, encoding="utf-8", check=True)
    return printed.stdout.splitlines()


@pytest.mark.parametrize(
    ("shell", "read"), [("cmd", words_in_cmd), ("powershell", words_in_powershell), ("posix", words_in_sh)]
)
def test_a_quoted_command_gives_back_its_words(shell, read):
    chance = random.Random(0)
    words = ['3/4" ply', "%PATH%", "C:\\my jobs\\", "Tom’s $5 box.svg"]
    words += ["".join(chance.choices("aŁ1 '\"’“\\$`%^&|<>(){},;#@!*~=", k=chance.randint(1, 6))) for _ in range(300)]
    assert read(shell_command(words, shell)) == words


def test_an_ordinary_command_is_the_same_in_every_shell():
    words = ["pack", "Tom's box.svg:2", "--role", "#0000ff=cut", "--rotations", "0,180", "--out", "out/{n}.svg"]
    assert {shell_command(words, shell) for shell in ("posix", "powershell", "cmd")} == {
        """pack "Tom's box.svg:2" --role "#0000ff=cut" --rotations "0,180" --out "out/{n}.svg\""""
    }
