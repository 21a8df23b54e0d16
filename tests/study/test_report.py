"""The report of a comparison and of a study, as headless Chromium shows it, and the figures beside it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import binpack2d
from binpack2d.training.report.exhibits import samples_section
from binpack2d.training.report.table import ReportTable

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--allow-file-access-from-files"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
# The report allows no script, so a page around it does the looking.
PROBE = """<meta charset="utf-8"><pre></pre>
<script>
function look(frame) {
  const page = frame.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
  const shown = () => all("table").filter((table) => table.checkVisibility()).length;
  const folded = shown();
  all("details:not([open]) > summary").forEach((summary) => summary.click());
  document.querySelector("pre").textContent = JSON.stringify({
    headings: all("h2").map((heading) => heading.textContent),
    targets: all("nav a").map((link) => page.querySelector(link.hash + " h2").textContent),
    images: all("img").map((image) => image.naturalWidth > 0 && image.height > 50),
    outside: all("[src], [href]")
        .filter((e) => !/^(data:|#)/.test(e.getAttribute("src") ?? e.getAttribute("href"))).length,
    scripts: all("script").length,
    tables: [folded, shown(), all("table").length],
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    text: page.body.innerText,
  });
}
</script>
<iframe src="report.html" width="700" height="900" onload="look(this)"></iframe>"""


def in_chromium(folder, scratch):
    """What the browser finds in a copy of the page that has nothing beside it."""
    if BROWSER is None:
        pytest.skip("Chromium is not on the PATH")
    shutil.copy(folder / "report.html", scratch)
    (scratch / "probe.html").write_text(PROBE)
    command = [
        BROWSER,
        *FLAGS,
        f"--user-data-dir={scratch / 'profile'}",
        "--dump-dom",
        (scratch / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.DOTALL)[1]))
    assert seen["headings"] == seen["targets"]
    assert {"Fronts", "Box plots", "Heuristic usage", "Rules", "Layouts and traces"} < set(seen["headings"])
    assert len(seen["images"]) >= 7 and all(seen["images"])
    assert seen["outside"] == seen["scripts"] == seen["overflow"] == 0
    assert 0 < seen["tables"][0] < seen["tables"][1] == seen["tables"][2]
    return seen["text"]


def test_the_comparison_page_works_alone_and_names_stay_text(compared, tmp_path):
    """Every picture draws, every link and fold works, and it fits a narrow window."""
    text = in_chromium(compared[1], tmp_path)
    assert "=<script>x</script>" in text and "Differences in hypervolume" in text
    assert f"{compared[0].summary[1]['hypervolume']:.3f}" in text


def test_the_study_page_works_alone(study, tmp_path):
    """It holds every table of the study."""
    text = in_chromium(study.folder, tmp_path)
    assert all(table.title in text for table in study.tables) and "Pieces left" in text


def test_figures_are_saved_for_a_paper(study):
    """Each is a PNG and a vector PDF, without the Type 3 fonts that publishers refuse."""
    figures = study.folder / "figures"
    names = {file.stem for file in figures.glob("*.pdf")}
    assert names == {file.stem for file in figures.glob("*.png")} >= {"fronts", "boxes-hypervolume", "usage"}
    for name in names:
        content = (figures / f"{name}.pdf").read_bytes()
        assert b"/Type3" not in content and b"/Subtype /Image" not in content and b"/FontFile2" in content


def test_a_trace_shows_the_state_after_each_step(instances):
    """As in the paper's Table 10, the last row has the layout's bins and waste, and no features."""
    instance = instances[-1]
    section = samples_section(binpack2d.Evaluator([instance]), [0], {"one": binpack2d.SingleHeuristic(12)})
    rows, count = section.items[1].items[1].items[0].rows, len(instance)
    layout = binpack2d.pack(instance, 12)
    assert rows[0][:4] == ["1", "12 FFI+CAD", str(count - 1), "1"] and rows[0][-1] == f"{1 - 1 / count:.2f}"
    assert rows[-1][2:] == ["0", str(len(layout.bins)), f"{layout.waste:.3f}", f"{0.052 * count:.3f}", *["0.00"] * 10]


def test_markdown_keeps_a_name_in_its_cell():
    """Bars, tags and line ends do not break the table."""
    assert ReportTable("T", ["a", "b"], [["x|<i>\n", "1"]]).markdown().splitlines()[-1] == r"| x\|\<i\>  | 1 |"
