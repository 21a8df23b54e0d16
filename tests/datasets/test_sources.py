"""Loading and splitting sets of instances."""

from collections import Counter
from pathlib import Path

import pytest

from binpack2d.packing.datasets import generator
from binpack2d.packing.datasets.export import write_generated
from binpack2d.packing.datasets.generator import generate_instance
from binpack2d.packing.datasets.sources import describe_instances, halve, load_instances, split_instances
from binpack2d.packing.model.errors import InputError

NAMES = ["GenA000", "GenA001", "GenA002", "GenS000", "GenS001", "GenS002"]


@pytest.fixture
def folder(tmp_path):
    write_generated(tmp_path / "set", "S,a", [2, 0, 1])
    for name in ("_ReadmeT1.txt", "README.txt", "._GenA000.txt", "notes.md"):
        (tmp_path / "set" / name).write_text("not an instance")
    return tmp_path / "set"


def names(instances):
    return [instance.name for instance in instances]


def test_a_folder_gives_its_instances_by_name_whatever_the_file_system_says(folder, monkeypatch):
    """Optimal layouts, readme and hidden files are left out."""
    assert names(load_instances(folder)) == NAMES
    listing = sorted(folder.iterdir(), reverse=True)
    monkeypatch.setattr(Path, "iterdir", lambda _: iter(listing))
    assert names(load_instances(str(folder))) == NAMES


def test_written_generated_instances_read_back_as_themselves(folder):
    (read,), made = load_instances(folder / "GenS001.txt"), generate_instance("S", 1)
    assert (read.fingerprint, read.kind, read.optimum, read.generated) == (made.fingerprint, "S", 2, True)


def test_sources_mix_and_a_file_counts_once(folder):
    """A file that came twice could fall into both halves."""
    loaded = load_instances([generate_instance("B", 0), folder / "GenS002.txt", folder])
    assert names(loaded) == ["GenB000", "GenS002", *NAMES[:-1]]


def test_read_options_reach_the_reader(folder):
    assert {instance.sheet for instance in load_instances(folder, sheet=(2000, 1500))} == {(2000, 1500)}


def test_bad_sources_name_the_cause(tmp_path):
    (tmp_path / "outer" / "inner").mkdir(parents=True)
    cases = [
        (tmp_path / "absent", "absent: no such file or folder"),
        (tmp_path / "outer" / "inner", "has no instance files"),
        (tmp_path / "outer", "name them: inner"),
        ("paper", "has not been fetched. Run: binpack2d data fetch"),
        ([], "list is empty"),
        ([3], "not 3"),
        ("", "not ''"),
    ]
    for source, cause in cases:
        with pytest.raises(InputError, match=cause):
            load_instances(source)


def test_a_folder_may_have_the_name_of_a_set(tmp_path, monkeypatch):
    """The bare name means the set if there is one to be had; a path means the folder."""
    monkeypatch.chdir(tmp_path)
    assert len(load_instances(Path("generated"))) == 780
    for name in ("generated", "terashima1"):
        write_generated(name, "A", [0])
    sources = ("generated", "generated/", Path("generated"), "terashima1")
    assert [len(load_instances(source)) for source in sources] == [780, 1, 1, 1]


def test_the_default_split_is_balanced_seeded_and_lazy(monkeypatch):
    monkeypatch.setattr(generator, "generate_instance", lambda *_: pytest.fail("an instance was generated"))
    train, test = split_instances(None, None, None, 3)
    assert sorted(train.keys + test.keys) == list(load_instances().keys)
    assert set(Counter(kind for kind, _ in train.keys).values()) == {15}
    assert train.keys == halve(load_instances(), 3)[0].keys != halve(load_instances(), 4)[0].keys
    assert describe_instances(train) == "390 generated instances of 26 types"
    assert names(train[:0]) == []


def test_odd_types_still_give_equal_halves(folder):
    train, test = split_instances([folder], None, None, 0)
    assert sorted(names(train) + names(test)) == NAMES
    assert [sorted(Counter(one.kind for one in half).values()) for half in (train, test)] == [[1, 2], [1, 2]]


def test_the_three_options_combine_as_documented(folder):
    """A side that is not given is generated; --instances goes with neither; one instance cannot be halved."""
    train, test = split_instances(None, None, [folder], 0)
    assert (len(train), names(test)) == (390, NAMES)
    with pytest.raises(InputError, match="not both"):
        split_instances([folder], [folder], None, 0)
    with pytest.raises(InputError, match="cannot be halved"):
        split_instances([folder / "GenA000.txt"], None, None, 0)


def test_a_description_says_what_is_generated(folder):
    own = load_instances((folder / "GenA000.txt").rename(folder / "mine.txt"))
    assert describe_instances(own) == "1 instance"
    assert describe_instances([*own, generate_instance("A", 0)]) == "2 instances (1 generated)"
    assert describe_instances([generate_instance("A", 0)]) == "1 generated instance of type A"
