"""Run import-linter on a copy of the package that is laid out as installed. The contracts are in pyproject.toml."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from check_types import CONFIG, copy_sources

LINTER = "from importlinter.cli import lint_imports_command; lint_imports_command()"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for copy in copy_sources(Path(scratch)):
            if copy.stem.endswith("behind_stub"):
                copy.rename(copy.with_stem(copy.stem.removesuffix("behind_stub")))
        command = [sys.executable, "-c", LINTER, str(CONFIG), "--no-cache"]
        sys.exit(subprocess.run(command, cwd=scratch, env=os.environ | {"PYTHONPATH": scratch}).returncode)


if __name__ == "__main__":
    main()
