"""Standard output that may fail: a full disk, a pipe whose reader has gone, or an encoding that lacks a letter.

A command's real results are its files, so it runs on without its output, and the failure sets its exit status.
"""

import codecs
import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO, TypeGuard

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

CLOSED_PIPE_STATUS = 141
"""What a shell reports for a program that a closed pipe ends."""
_SPELL_OUT = "binpack2d.spell_out"
_LOOK_ALIKES = {"Δ": "D", "−": "-", "↔": "<->", "↕": "^v", "×": "x", "·": "-", "…": "...", "–": "-", "²": "2"}
"""For the signs in our own texts."""


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """In place of letters that an encoding lacks. Those of a user's text become escapes, to keep names apart."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    spelled = letters.translate(str.maketrans(_LOOK_ALIKES))
    return spelled.encode("ascii", "backslashreplace").decode(), error.end


def _is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


class _PatientFile(io.FileIO):
    """Notes the first error in writing, and drops all from there on."""

    error: OSError | None = None

    def write(self, data: "ReadableBuffer") -> int:
        if self.error is None:
            try:
                return super().write(data)
            except OSError as error:
                self.error = error
        return memoryview(data).nbytes


def _is_redirected(stream: TextIO | None, original: TextIO | None) -> TypeGuard[io.TextIOWrapper]:
    """Not if it is a terminal, closed, or already another program's stand-in."""
    return stream is not None and stream is original and not stream.isatty()


def _patient(stream: io.TextIOWrapper) -> tuple[io.TextIOWrapper, _PatientFile]:
    """A stream to put in its place, and the file under that."""
    stream.flush()
    file = _PatientFile(stream.fileno(), "w", closefd=False)
    by_line = stream.line_buffering or stream.write_through
    return io.TextIOWrapper(io.BufferedWriter(file), stream.encoding, stream.errors, line_buffering=by_line), file


@contextmanager
def patient_streams() -> Iterator[None]:
    """Run a command. If it succeeds but its output was lost, exit with a status that says so."""
    output = None
    if _is_redirected(sys.stdout, sys.__stdout__):
        sys.stdout, output = _patient(sys.stdout)
    if _is_redirected(sys.stderr, sys.__stderr__):
        sys.stderr, _ = _patient(sys.stderr)
    codecs.register_error(_SPELL_OUT, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)
    try:
        yield
    except SystemExit as ending:
        if ending.code:
            raise
    if output is not None:
        sys.stdout.flush()
        if output.error is not None:
            if _is_closed_pipe(output.error):
                sys.exit(CLOSED_PIPE_STATUS)
            sys.exit(f"error: cannot write to standard output: {output.error.strerror}")
    sys.exit(0)
