"""From the lines of a drawing to its parts, whatever the file's format.

A reader hands over a `Sketch`. `assembly` makes one complete reading of it, in these stages:

1. `Sketch.cut_pattern`, from `garments/`: a garment pattern states its pieces, and the wanted sizes are picked.
2. `roles`: lines become cuts, marks or ignored, where the user, the file or a layer's name says so.
3. `stacked_groups`: groups that are drawn on top of each other are kept apart.
4. `joining`: the cuts join into closed loops (`loops`), across gaps (`bridging`) and where they cross (`noding`).
5. `enclosure`, `containment`: each loop gets its polygons, and the loops form a tree by which lies in which.
6. `hierarchy` walks that tree. `part_rules` says which outermost shapes are parts, with `frames`, `markers` and
   `shared_lines`. `hole_rules` says which inner shapes go through. Each part gets a `PartBuilder`.
7. `attaching`: open lines, marks and labels go to the part that they lie on.

No stage guesses in silence. It adds up the signs for and against one of the `questions`, and `notes` records the
answer with its odds, and each flaw that makes the result less like parts to cut. `search` then tries other answers,
each a `--role`, and keeps the reading with the best score.

All stages share `curves` and `inflections` (exact geometry), `scale` (the lengths that rules compare with), and
`layer_names` and `colours` (what names and colours mean). `offcut` makes stock of a part.

A pen is what tells one operation from another: a colour in SVG, a layer and a colour in DXF.
"""
