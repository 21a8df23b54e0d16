"""Whatever reads a stored document of learning warns of a key that it does not know, and of no other."""

import json
import shutil
import zipfile
from dataclasses import fields

import pytest
from typer.testing import CliRunner

import binpack2d
from binpack2d.agents.documents import IDENTITY_KEYS, SETTING_NAMES
from binpack2d.agents.front import read_front
from binpack2d.agents.shipped import SHIPPED
from binpack2d.cli import app
from binpack2d.packing.formats.base.parts import collected_warnings
from binpack2d.training.comparison.contenders import load_contenders
from binpack2d.training.rl.settings import PolicySettings
from binpack2d.training.runs import claim_folder, identify, update_run
from binpack2d.training.study.results import read_results
from support import STORED

FRONTS = [STORED / "evolution-1" / "front.json", STORED / "front-2-network.json", STORED / "front-2-weighted.json"]


def objects_in(value):
    """Every object of a document, with the first entry standing for each list."""
    if isinstance(value, list) and value:
        yield from objects_in(value[0])
    elif isinstance(value, dict):
        yield value
        for key, inner in value.items():
            if key not in ("hyperparameters", "usage"):  # whose keys are free
                yield from objects_in(inner)


def with_a_strange_key(content):
    """The document once for each of its objects, which then has one more key."""
    document = json.loads(content)
    for entry in list(objects_in(document)):
        entry["strange"] = 1
        yield json.dumps(document)
        del entry["strange"]


def warnings_of(read, *arguments):
    with collected_warnings() as messages:
        read(*arguments)
    return messages


def test_the_known_keys_are_those_that_training_writes():
    written = {entry.name for kind in (binpack2d.EvolutionSettings, PolicySettings) for entry in fields(kind)}
    assert set(SETTING_NAMES) == written and tuple(identify([])) == IDENTITY_KEYS


@pytest.mark.parametrize("file", [*FRONTS, *SHIPPED.values()], ids=lambda file: file.name)
def test_a_sound_front_gets_no_warning(file):
    assert warnings_of(read_front, file) == []


@pytest.mark.parametrize("sample", FRONTS, ids=lambda file: file.name)
def test_a_strange_key_anywhere_in_a_front_is_named_once(sample, tmp_path):
    file = tmp_path / "front.json"
    for text in with_a_strange_key(sample.read_bytes()):
        file.write_text(text, encoding="utf-8")
        (message,) = warnings_of(load_contenders, file)
        assert message.startswith(f"{file}: ") and "strange" in message.removeprefix(str(tmp_path))


def test_show_warns_of_a_misspelt_key_in_one_line(tmp_path):
    text = FRONTS[2].read_text(encoding="utf-8").replace('"weights"', '"wieghts"')
    (tmp_path / "front.json").write_text(text, encoding="utf-8")
    result = CliRunner().invoke(app, ["show", str(tmp_path)])
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 0 and line.startswith("warning: ") and "members[0].wieghts" in line


def test_a_strange_key_anywhere_in_a_studys_result_is_named(tmp_path):
    shutil.copytree(STORED / "study-1", tmp_path, dirs_exist_ok=True)
    assert warnings_of(read_results, tmp_path) == []
    file = tmp_path / "results" / "e5-rl-a2c-w0.02.json"
    for text in with_a_strange_key(file.read_bytes()):
        file.write_text(text, encoding="utf-8")
        (message,) = warnings_of(read_results, tmp_path)
        assert message.startswith(f"{file}: ") and "strange" in message.removeprefix(str(tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["policy-1.zip", "policy-2.zip"])
def test_a_strange_key_anywhere_in_a_policys_record_is_named(name, tmp_path):
    pytest.importorskip("stable_baselines3")
    assert warnings_of(binpack2d.load_agents, STORED / name) == []
    with zipfile.ZipFile(STORED / name) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    for text in with_a_strange_key(members["binpack2d.json"]):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for member, content in (members | {"binpack2d.json": text}).items():
                archive.writestr(member, content)
        (message,) = warnings_of(binpack2d.load_agents, tmp_path / name)
        assert message.startswith(f"{tmp_path / name}, binpack2d.json: ") and "strange" in message.removeprefix(
            str(tmp_path)
        )


def test_a_resumed_run_warns_of_a_setting_that_it_cannot_honour(tmp_path):
    def resume():
        claim_folder(tmp_path, "train", {"seed": 1}, {}, outputs=[], resume=True)

    resume()
    update_run(tmp_path, seconds=2.0)
    assert warnings_of(resume) == []
    update_run(tmp_path, settings={"seed": 1, "patience": 3}, owner="me")
    (message,) = warnings_of(resume)
    assert "'owner'" in message and "'settings.patience'" in message
