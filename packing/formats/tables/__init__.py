"""Tables as people keep them, for cut lists and stock alike. `reader.py` shows the stages."""
