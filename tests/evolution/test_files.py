"""front.json and the settings file."""

import json

import numpy as np
import pytest

from binpack2d.agents.front import read_front, write_front
from binpack2d.agents.loading import load_agents
from binpack2d.packing.model.errors import InputError
from binpack2d.training.evolution.printing import member_text, summary
from binpack2d.training.evolution.settings import EvolutionSettings, read_settings
from support import STORED

SAMPLE = STORED / "evolution-1" / "front.json"


def places(value, path=()):
    """The path of every value of a document, with one entry standing for each list."""
    inner = value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    for key, entry in inner:
        yield (*path, key)
        yield from places(entry, (*path, key))


def test_a_stored_front_of_format_1_opens_whole(tmp_path):
    write_front(read_front(SAMPLE), tmp_path / "front.json")
    assert json.loads(SAMPLE.read_text()).items() <= json.loads((tmp_path / "front.json").read_text()).items()
    block = json.loads(SAMPLE.read_text())["members"][0]["blocks"][0]
    for source in (SAMPLE, SAMPLE.parent):
        assert load_agents(source)[0].predict(np.array(block["features"]))[0] == block["heuristic"] - 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:500], "corrupt or truncated"),
        (lambda text: "", "corrupt or truncated"),
        (lambda text: text.replace('"format": 1', '"format": 4'), "newer than this release"),
        (lambda text: text.replace('"heuristic": ', '"heuristic": 99'), "member 0: .*heuristics 1 to 40"),
        (lambda text: text.replace('"blocks"', '"rules"'), "member 0: 'blocks' is missing"),
        (lambda text: '{"format": 1, "bins": []}', "not a front"),
    ],
)
def test_a_spoiled_front_gets_a_clear_error(spoil, message, tmp_path):
    (tmp_path / "front.json").write_text(spoil(SAMPLE.read_text()))
    with pytest.raises(InputError, match=rf"front\.json.*{message}"):
        load_agents(tmp_path)


@pytest.mark.parametrize("wrong", [None, "text", -1, float("nan"), [], [[]], {}, 10**400], ids=lambda v: f"{v!r:.8}")
def test_no_wrong_value_in_a_front_gives_a_traceback(wrong, tmp_path):
    refused = 0
    for *way, key in places(json.loads(SAMPLE.read_text())):
        holder = document = json.loads(SAMPLE.read_text())
        for step in way:
            holder = holder[step]
        holder[key] = wrong
        (tmp_path / "front.json").write_text(json.dumps(document))
        try:
            front = read_front(tmp_path)
        except InputError:
            refused += 1
        else:
            assert summary(front) and member_text(front, 0)
    assert refused > 10


def test_an_unfinished_run_says_how_to_finish_it(tmp_path):
    (tmp_path / "checkpoint.json").touch()
    with pytest.raises(InputError, match="--resume"):
        load_agents(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_settings_file_is_read_however_it_was_saved(encoding, tmp_path):
    text = 'recipe = "paper"\r\ndjd-max-group = 3\r\nheuristics = [8, "BFD+CAD"]\r\nenv = "BinPacking2D-v0"\r\n'
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    expected = EvolutionSettings(recipe="paper", djd_max_group=3, heuristics="32,8")
    assert EvolutionSettings(**read_settings(tmp_path / "s.toml")) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("populaton = 8", "unknown setting 'populaton'"),
        ("population = 3", "population must be a whole number from 4"),
        ("population = 8.5", "whole number"),
        ("generations = true", "whole number"),
        ("mutation = nan", "mutation must be a number from 0 to 1"),
        ('algorithm = "sms"', "choose from ehh-nsga2"),
        ("recipe = []", "unknown recipe"),
        ("heuristics = [41]", "unknown heuristic 41"),
        ("heuristics = 1.5", "unknown heuristic"),
        ("prune = 1", "true or false"),
        ("env = 3", "unknown environment"),
        ("population 8", "line 1"),
    ],
)
def test_a_wrong_setting_is_named_with_its_file(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.toml.*{message}"):
        read_settings(tmp_path / "s.toml")
