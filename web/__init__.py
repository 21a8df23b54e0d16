"""The local page of `binpack2d serve`. The server keeps one job; worker processes read, pack and write it."""
