"""The page does what the command line does: the same layouts and files, and the same words for errors."""

import io
import json
import re
import shlex
import zipfile

import pytest

import binpack2d
from binpack2d.packing.model.errors import InputError
from support import STORED, run_cli

PANELS = "name,width (in),height (in),quantity\nshelf,4,2,2\nspare,1,1,1\n"
SHEET = [{"length": "300", "width": "200"}]


def keys_of(server):
    server.until(lambda state: not state["reading"])
    return {part["name"]: part["key"] for file in server.ask("GET", "documents/parts") for part in file["parts"]}


def run_command(server, folder):
    """Search, then run the command that the page shows beside the files that it offers. Both must give the same."""
    search = server.search()
    assert search["phase"] == "done", search
    zipfile.ZipFile(io.BytesIO(server.download("inputs"))).extractall(folder)
    program, *arguments = shlex.split(search["command"])
    result = run_cli(*arguments, cwd=folder)
    assert (program, result.returncode) == ("binpack2d", 3 if search["left_over"] else 0), result.stderr
    assert result.stdout.startswith(search["summary"])
    document = json.loads(server.download("json"))
    assert document == json.loads((folder / "out" / "layout.json").read_text())
    return search, binpack2d.read_layout(folder / "out" / "layout.json")


@pytest.mark.slow
def test_the_command_does_the_same_job_with_every_correction(server, drawing, tmp_path):
    token = server.upload("-it's a $box.svg", drawing)["uploads"][0]["token"]
    server.upload("panels.csv", PANELS)
    keys = keys_of(server)
    server.fill_in(
        units="mm",
        roles=[["#0000ff", "cut"]],
        sets={token: "2"},
        rotations="0, 180",
        mirror=True,
        changes={
            keys["-it's a $box 2"]: {"quantity": "3", "rotations": "step:45", "material": "oak, 1:2=3"},
            keys["spare"]: {"quantity": "0"},
        },
        sheets=[{"length": "12in", "width": "8", "price": "7.5"}, {"length": "100", "width": "90", "price": "2"}],
        spacing="0.1in",
        margin="2",
        use_concavities=False,
        partial=True,
        agent="fast",
        time_limit="",
        seed="5",
    )
    _, layout = run_command(server, tmp_path)
    plate, wedge, shelf = layout.instance.distinct_pieces
    assert [piece.name for piece in layout.instance.pieces] == [plate.name] * 2 + [wedge.name] * 3 + ["shelf"] * 2
    assert (len(plate.polygon.interiors), plate.rotations, plate.mirror) == (1, (0, 180), True)
    assert (wedge.material, len(wedge.rotations), shelf.material) == ("oak, 1:2=3", 8, "")
    assert layout.instance.sheets[0].size == pytest.approx((304.8, 203.2))
    with zipfile.ZipFile(io.BytesIO(server.download("svg"))) as archive:
        cut_files = {name: archive.read(name) for name in archive.namelist()}
    assert cut_files == {path.name: path.read_bytes() for path in (tmp_path / "out").glob("*.svg")}


@pytest.mark.slow
def test_the_command_does_the_same_job_with_an_evolved_front(server, tmp_path):
    server.upload("panels.csv", PANELS)
    front = json.loads((STORED / "evolution-1" / "front.json").read_text())
    server.upload("my front.json", json.dumps(front | {"members": front["members"] * 2}), "front")
    review = server.fill_in(sheets=[{"length": "5", "width": "4"}], agent="front", member="1", time_limit="")
    assert review["unit"] == "in" and len(review["members"]) > 1
    assert '--agent "my front.json:1"' in run_command(server, tmp_path)[0]["command"]
    assert "there is no agent 99" in server.fill_in(agent="front", member="99")["errors"]["agent"]


@pytest.mark.slow
def test_every_download_is_written_under_the_users_names(server, drawing):
    server.upload("box.svg", drawing)
    server.upload("offcut.svg", re.sub("<circle.*/>", "", drawing).replace("h80v60h-80", "h180v85h-180"), "stock")
    assert server.fill_in(supply="stock", agent="fast", time_limit="")["stock"] == ["offcut, 180 × 85 mm · 1 in stock"]
    assert server.search()["phase"] == "done"
    for kind, sign in {"svg": b"<svg", "dxf": b"box 1", "csv": b"box 2", "stock": b"of box", "pdf": b"%PDF"}.items():
        content = server.download(kind)
        assert sign in content and not re.search(rb"u[0-9a-f]{12}", content)
    assert "no download" in server.ask("POST", "downloads/exe", status=400)["error"]


@pytest.mark.parametrize(
    ("form", "field", "options"),
    [
        ({"spacing": "wide"}, "spacing", {"spacing": "wide"}),
        ({"rotations": "left"}, "rotations", {"rotations": "left"}),
        ({"quantity": "0"}, "quantity", {"quantity": 0}),
        ({"roles": [["#0000ff", "paint"]]}, "roles", {"role": "#0000ff=paint"}),
        ({"supply": "roll", "roll": "0"}, "roll", {"roll": "0"}),
        ({"sheets": [{"length": "0", "width": "9"}]}, "sheet:0", {"sheet": "0x9"}),
        ({"sheets": [{"length": "50", "width": "50"}]}, "stock", {"sheet": "50x50"}),
        ({"sheets": [{}]}, "stock", {"sheet": None}),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_error_has_its_field_and_the_command_lines_words(
    server, drawing, tmp_path, monkeypatch, form, field, options
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.svg").write_text(drawing)
    with pytest.raises(InputError) as raised:
        binpack2d.read_instance("box.svg", **{"sheet": "300x200", **options})
    server.upload("box.svg", drawing)
    assert server.fill_in(**{"sheets": SHEET, **form})["errors"] == {field: str(raised.value)}


@pytest.mark.parametrize(("change", "words"), [("shelf=3", "as in 0.2:quantity=5"), ("0.2:quantity=3", "(0, 2)")])
def test_a_change_that_names_no_part_is_refused(tmp_path, change, words):
    (tmp_path / "panels.csv").write_text(PANELS)
    result = run_cli("pack", "panels.csv", "--sheet", "9x9", "--change", change, cwd=tmp_path)
    assert result.returncode == 1 and result.stderr.startswith("error: ") and words in result.stderr


def test_a_correction_stays_with_its_part_and_never_passes_to_another(server, drawing):
    server.upload("box.svg", drawing.replace('<path d="M10', '<path stroke="#00aa00" d="M10'))
    before = keys_of(server)
    server.fill_in(file_units="in", roles=[["#0000ff", "cut"]])
    assert keys_of(server) == before and len(before) == 2
    server.fill_in(roles=[["#00aa00", "ignore"]])
    after = keys_of(server)
    assert after.keys() == before.keys() and after["box 1"] not in before.values()
