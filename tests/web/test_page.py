"""The page in real Chromium, as a user meets it."""

import re
import shutil
import zipfile

import pytest

import binpack2d

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
pytestmark = pytest.mark.slow

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
PATIENCE = 300_000  # milliseconds: the kernel may have to be compiled first
HAS_PIXEL = """(canvas, pixel) => new Uint32Array(
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer).includes(pixel)"""


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        pytest.skip("Chromium is not on the PATH")
    expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=FLAGS)


@pytest.fixture
def page(browser):
    """No script may fail or break the policy, and nothing may be asked of another host."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}, reduced_motion="reduce"), []
    page.set_default_timeout(PATIENCE)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


def drop(page, name, content):
    page.wait_for_selector("body[data-settled]")
    script = (
        "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data }"
    )
    page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(script, [name, content])})


def download(page, text, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=text, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def wait_for_colour(page, picture, colour):
    """Until the picture has pixels of exactly this colour."""
    pixel = int.from_bytes(bytes.fromhex(f"{colour[1:]}ff"), "little")
    for _ in range(300):
        if page.locator(f"{picture} canvas").evaluate(HAS_PIXEL, pixel):
            return
        page.wait_for_timeout(100)
    pytest.fail(f"{picture} never shows {colour}")


@pytest.mark.filterwarnings("ignore:.*matches no line")
def test_from_a_dropped_file_to_cut_files_that_verify(page, server, drawing, tmp_path):
    page.goto(server.address)
    drop(page, "box.svg", drawing.replace("l-50 40z", "l-50 40L112 18"))
    expect(page.locator("#notices .error")).to_contain_text("box.svg: an outline cannot be closed")
    expect(page.locator("#legend")).to_contain_text("open end")
    wait_for_colour(page, "#drawing", "#d55e00")
    page.get_by_role("button", name=re.compile("Close gaps up to")).click()
    plate = page.get_by_role("row", name="box 1").get_by_role("cell")
    expect(plate.nth(0)).to_have_text("80 × 60 mm")
    page.get_by_label("Role of #0000ff").select_option("mark")
    expect(plate.nth(1)).to_have_text("0")
    page.get_by_label("Role of #0000ff").select_option("cut")
    expect(plate.nth(1)).to_have_text("1")

    page.get_by_label("quantity of box 1").fill("5")
    page.get_by_label("material of box 2").fill("oak")
    page.get_by_label("Length").fill("30 cm")
    expect(page.locator(".length:has(#width-0)")).to_have_attribute("data-unit", "cm")
    page.get_by_label("Length").fill("300")
    page.locator("#width-0").fill("200")
    page.get_by_label("Spacing").fill("wide")
    page.get_by_label("Time limit").fill("")
    page.get_by_label("Fast").check()
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#error-spacing")).to_contain_text("spacing must be a number of at least 0")
    expect(page.get_by_label("Spacing")).to_be_focused()
    page.reload()
    expect(page.get_by_label("Spacing")).to_have_value("wide")
    expect(page.get_by_label("quantity of box 1")).to_have_value("5")
    page.get_by_label("Spacing").fill("3")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#outcome")).to_contain_text("Verified")
    wait_for_colour(page, "#layout", "#8ecae6")

    layout = binpack2d.read_layout(download(page, "JSON", tmp_path))
    binpack2d.verify_layout(layout)
    assert (len(layout.instance), len(layout.bins), layout.instance.spacing) == (6, 2, 3)
    expect(page.locator("#figures")).to_contain_text(f"{layout.sheets_used:.3f}")
    assert page.locator("#command").text_content() == server.ask("GET", "state")["search"]["command"]
    assert download(page, "PDF", tmp_path).read_bytes().startswith(b"%PDF")
    zipfile.ZipFile(download(page, "Cut files, SVG", tmp_path)).extractall(tmp_path)
    cut = binpack2d.read_instance(sorted(tmp_path.glob("sheet-*.svg")), sheet="300x200", role="#0000ff=cut")
    areas = [sorted(piece.polygon.area for piece in instance.pieces) for instance in (cut, layout.instance)]
    assert areas[0] == pytest.approx(areas[1], rel=1e-3)

    page.get_by_label("Margin").fill("1")
    expect(page.locator("#outcome")).to_contain_text("The job has changed")


def test_a_cut_list_for_the_saw(page, server, tmp_path):
    page.goto(server.address)
    drop(page, "shelves.csv", "name,length (mm),width (mm),qty\nside,720,560,4\nshelf,562,520,5\nrail,564,100,4\n")
    page.get_by_label("Length", exact=True).fill("2440")
    page.locator("#width-0").fill("1220")
    page.get_by_label("Spacing").fill("3.2")
    page.get_by_label("Time limit").fill("")
    page.get_by_label("Cut with").select_option("2")
    expect(page.locator("#saw-hint")).to_be_visible()
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#outcome")).to_contain_text("Verified")
    assert "--saw --stages 2" in page.locator("#command").text_content()
    layout = binpack2d.read_layout(download(page, "JSON", tmp_path))
    assert (layout.instance.stages, len(layout.cuts)) == (2, 2)
    assert download(page, "PDF", tmp_path).read_bytes().startswith(b"%PDF")


def test_by_keyboard_in_a_narrow_window_with_a_reload_during_the_search(page, server, tmp_path):
    def tab_to(selector, key="Tab"):
        for _ in range(100):
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
            page.keyboard.press(key)
        pytest.fail(f"{key} does not reach {selector}")

    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(server.address)
    page.wait_for_selector("body[data-settled]")
    tab_to("#example")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("Ready to pack 70 parts.")
    tab_to("[name=time_limit]", "Shift+Tab")
    page.keyboard.type("3600")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#figures")).to_contain_text("Sheets used")
    page.reload()
    expect(page.locator("#outcome")).to_contain_text("of 3600 s")
    page.locator("#start").press("Enter")
    expect(page.locator("#outcome")).to_contain_text("Stopped")
    best = server.ask("GET", "state")["search"]["curve"]
    assert binpack2d.read_layout(download(page, "JSON", tmp_path)).sheets_used == min(point[1] for point in best)
    tab_to("#layout canvas", "Shift+Tab")
    page.keyboard.press("n")
    expect(page.locator("#layout .tip")).to_contain_text(" mm")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_names_stay_text_and_pointing_follows_zoom_and_pan(page, server):
    name = "<img src=x onerror=alert(1)>"
    page.goto(server.address)
    drop(
        page,
        f"{name}.svg",
        """<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="90mm" viewBox="0 0 90 90" onload="alert(2)">
        <script>alert(3)</script><rect id="&lt;b>bold" width="90" height="90" fill="none" stroke="black"/></svg>""",
    )
    expect(page.locator("#files")).to_contain_text(f"{name}.svg")
    expect(page.locator("#rows")).to_contain_text("<b>bold")
    assert page.locator("#files img, #rows b, body script, rect").count() == 0

    canvas, tip = page.locator("#drawing canvas"), page.locator("#drawing .tip")
    wait_for_colour(page, "#drawing", "#8ecae6")
    canvas.hover()
    expect(tip).to_contain_text("<b>bold")
    edge = {"x": 20, "y": canvas.bounding_box()["height"] / 2}
    for keys, is_on_part in [([], False), (["+"] * 4, True), (["0"], False), (["ArrowRight"] * 4, True)]:
        for key in keys:
            canvas.press(key)
        edge["x"] += 1
        canvas.hover(position=edge)
        assert bool(tip.text_content()) == is_on_part


def test_typed_lengths_keep_their_units_and_the_command_suits_the_shell(page, server):
    page.goto(server.address)
    drop(page, "a.csv", "name,length (mm),width (mm)\na,100,50\n")
    expect(page.locator(".length:has(#width-0)")).to_have_attribute("data-unit", "mm")
    page.get_by_label("Length").fill("600")
    page.locator("#width-0").fill("400")
    page.get_by_label("Spacing").fill("2")
    page.get_by_role("button", name="New job").click()
    page.locator("#discard").click()
    expect(page.locator("#length-0")).to_have_value("600 mm")
    drop(page, "$5 box.csv", "name,length (in),width (in)\nb,4,2\n")
    expect(page.get_by_label("Spacing")).to_have_value("2 mm")

    page.locator("#length-0").fill("23½ in")
    page.locator("#width-0").fill("16")
    page.get_by_label("Margin").fill('1/8"')
    expect(page.locator(".length:has(#width-0)")).to_have_attribute("data-unit", "in")
    expect(page.locator(".length:has([name=margin])")).to_have_attribute("data-unit", "")
    page.get_by_label("Time limit").fill("")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#summary")).to_contain_text("23.5 x 16 in, spacing 0.07874")
    expect(page.locator("#command")).to_contain_text("pack '$5 box.csv'")
    page.get_by_label("Shell").select_option("cmd")
    expect(page.locator("#command")).to_contain_text('pack "$5 box.csv" --sheet "23½ inx16" --spacing 2mm')
    expect(page.locator("#command")).to_contain_text("--margin 1/8in")


def test_a_column_in_doubt_is_settled_by_a_button(page, server):
    page.goto(server.address)
    drop(page, "a.csv", "Part,Length (mm),Width (mm),Zork\nSide,600,400,2\nShelf,300,200,3\n")
    expect(page.locator("#count")).to_have_text("2")
    page.get_by_role("button", name="Read column Zork as quantity").click()
    expect(page.locator("#count")).to_have_text("5")
    expect(page.get_by_label("Columns of tables")).to_have_value("Zork=quantity")


def test_five_thousand_parts_are_listed_a_page_at_a_time(page, server):
    page.goto(server.address)
    drop(page, "many.csv", "name,width,height\n" + "".join(f"panel {n},{20 + n % 90},30\n" for n in range(5000)))
    expect(page.locator("#range")).to_have_text("1–50 of 5,000")
    page.get_by_label("Find a part").fill("panel 499")
    expect(page.locator("#rows tr")).to_have_count(11)
    page.get_by_label("Quantity of all listed parts").fill("0")
    page.keyboard.press("Enter")
    expect(page.locator("#count")).to_have_text("4,989")


def test_it_says_that_the_kernel_compiles_and_that_the_server_has_gone(page, start_server, tmp_path):
    server = start_server(BINPACK2D_CACHE=str(tmp_path))
    page.goto(server.address)
    page.get_by_role("button", name="Try the example").click()
    expect(page.locator("#rows tr")).to_have_count(10)
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#waiting")).to_contain_text("Compiling the packing kernel")
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#waiting")).to_contain_text("Stopped before the first layout")
    status, errors = server.end()
    assert status == 0 and "Traceback" not in errors
    expect(page.get_by_text("The server does not answer")).to_be_visible()
