"""The engine for real jobs: bin and strip packing of any outlines, on stock of any shape. Start with `solve.py`.

shapes/         prepares the parts and the stock of each material as a `Problem`
construction/   builds a first `Solution`, by bottom-left fill, by a placement rule and by lattices
improvement/    makes it better, by compression and exchange; `operators.py` lists the searches
engine/         is the compiled geometry, which the other stages reach through a `WorkingLayout`
candidates/     is the compiled choice among places, for a rule; `placer.py` steps it for an environment
sliding/        is the compiled geometry of `settling.py`, which gives the layouts of `pack` their last touch
"""
