"""Pack a drawing and a cut list together, and write cut files, a PDF and a picture into the current folder."""

from pathlib import Path

import binpack2d

folder = Path(__file__).parent / "parts"
instance = binpack2d.read_instance(
    [folder / "brackets.svg", folder / "panels.csv"],
    sheet="800x500mm",
    spacing=3,
    margin=10,
    quantity=6,  # of each drawn part; the cut list has its own quantities
)
layout = binpack2d.pack(instance)
for number, (placements, used) in enumerate(zip(layout.bins, layout.utilisation, strict=True), 1):
    print(f"sheet {number}: {len(placements)} parts, {used:.1%} used")
print(f"{layout.sheets_used:.2f} sheets used")
layout.save("sheet-{n}.dxf")  # one file per sheet, for the machine
layout.save("nest.pdf")  # for the workshop
layout.save("nest.png")
