"""Commands as text to type into a shell. Most words stay bare or get double quotes, which all shells read alike."""

import re
import shlex
import sys
from collections.abc import Iterable
from typing import Literal, get_args

Shell = Literal["posix", "powershell", "cmd"]
SHELLS: tuple[Shell, ...] = get_args(Shell)

_BARE = re.compile(r"[\w./:+-][\w./:+=-]*")


def usual_shell() -> Shell:
    """That of this system's terminal."""
    return "powershell" if sys.platform == "win32" else "posix"


def shell_command(words: Iterable[str], shell: Shell) -> str:
    """The line from which that shell gives a program exactly these words."""
    quote = {"posix": _for_posix, "powershell": _for_powershell, "cmd": _for_cmd}[shell]
    return " ".join(word if _BARE.fullmatch(word) else quote(word) for word in words)


def _for_posix(word: str) -> str:
    return shlex.quote(word) if re.search(r'[$`"\\!]', word) else f'"{word}"'


def _for_powershell(word: str) -> str:
    """It takes typographic quotes for plain ones. Before release 7.3, it loses a double quote within a word."""
    if not re.search('[$`"“”„]', word):
        return f'"{word}"'
    escaped = re.sub("['‘’‚‛]", r"\g<0>\g<0>", word)
    return f"'{escaped}'"


def _for_cmd(word: str) -> str:
    """A percent sign can be escaped only outside quotes. Backslashes before a quote are doubled for the C runtime."""
    quoted = []
    for piece in word.split("%"):
        escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", piece).replace('"', '""')
        quoted.append(f'"{escaped}"')
    return "^%".join(quoted)
