"""The compiled part of settling. Unlike the engine, it works on the true outlines and keeps the spacing exactly.

scene       The parts of one sheet, as trees of boxes around their edges
distances   How far one part can slide before it meets another
shifts      Sliding all parts at once, as far as they go along one axis
"""
