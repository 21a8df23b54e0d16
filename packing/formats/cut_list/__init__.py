"""Cut lists and vertex lists, as spreadsheets save them."""
