"""Run mypy on every source file of the package, and fail unless it really saw them all.

mypy does not follow the folder mapping of pyproject.toml, so it checks a copy that is laid out as installed.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONFIG = ROOT / "pyproject.toml"


def copy_sources(target: Path) -> dict[Path, Path]:
    """Lay the package out in `target`. Return, for each copy, its source."""
    sources = {}
    for package, folder in tomllib.loads(CONFIG.read_text())["tool"]["setuptools"]["package-dir"].items():
        for source in [*(ROOT / folder).rglob("*.py"), *(ROOT / folder).rglob("*.pyi")]:
            copy = target.joinpath(*package.split("."), source.relative_to(ROOT / folder))
            if source.suffix == ".py" and source.with_suffix(".pyi").exists():
                copy = copy.with_stem(f"{copy.stem}behind_stub")  # or mypy would read only the stub
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, copy)
            sources[copy] = source
    return sources


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        target = Path(scratch).resolve()
        sources = copy_sources(target)
        command = ["mypy", "--config-file", str(CONFIG), "--linecoverage-report", "report", "-p", "binpack2d"]
        if status := subprocess.run([sys.executable, "-m", *command], cwd=target).returncode:
            sys.exit(status)
        seen = set(map(Path, json.loads((target / "report" / "coverage.json").read_text())["lines"]))
    if unseen := [str(source.relative_to(ROOT)) for copy, source in sources.items() if copy not in seen]:
        sys.exit(f"mypy did not check: {', '.join(unseen)}")
    print(f"mypy saw all {len(sources)} source files")


if __name__ == "__main__":
    main()
