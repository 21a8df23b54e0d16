"""The package as users install it: complete, and working away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest

from support import ROOT

SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def source_files():
    """Every file of the package's folders, by its path once installed."""
    return {
        Path(*package.split("."), path.relative_to(ROOT / folder))
        for package, folder in SETUP["package-dir"].items()
        for path in (ROOT / folder).rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def clean_copy(target):
    """The working tree without what earlier builds left, which could hide a missing file."""
    for folder in SETUP["package-dir"].values():
        shutil.copytree(ROOT / folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ROOT.iterdir():
        if file.is_file() and file.name != ".git":
            shutil.copy(file, target)
    return target


def wheel(project):
    """Built from the source distribution, so that one is tested too."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", project / "dist", project)
    return next((project / "dist").glob("*.whl"))


def git_url(project):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Copy"]):
        run(*git, *arguments, cwd=project, env=environment)
    return f"git+{project.as_uri()}"


def install(requirement, home):
    """Install into a new environment that borrows the dependencies, but not the editable install, of this one."""
    venv.create(home, symlinks=os.name != "nt")
    folders = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    packages, scripts = Path(folders["purelib"]), Path(folders["scripts"])
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile")
    run(scripts / "python", "-m", "pip", "install", *options, requirement, cwd=home)
    return packages, scripts


def test_the_citation_has_the_version_of_the_package():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"version: {version}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()


def test_the_package_list_is_complete():
    """Every folder with code is listed, and nothing else."""
    assert sorted(SETUP["packages"]) == sorted({".".join(p.parent.parts) for p in source_files() if p.suffix == ".py"})


@pytest.mark.parametrize("publish", [wheel, git_url])
def test_an_installation_is_complete_and_runs_the_main_job(publish, tmp_path):
    """Outside the checkout, in a folder whose own envs/ and agents/ must not be taken for ours."""
    pytest.importorskip("pygmo")
    packages, scripts = install(publish(clean_copy(tmp_path / "project")), tmp_path / "home")
    shutil.rmtree(tmp_path / "project")
    assert {path.relative_to(packages) for path in packages.glob("binpack2d/**/*") if path.is_file()} == source_files()
    assert [path.name for path in packages.iterdir() if not path.name.startswith("binpack2d")] == ["borrowed.pth"]

    work = tmp_path / "work"
    for name in ("envs", "agents", "training", "api"):
        (work / name).mkdir(parents=True)
        (work / name / "__init__.py").write_text(f"raise SystemExit('the local {name} was imported')")
    environment = os.environ | {"PYTHONPATH": str(work), "BINPACK2D_CACHE": str(tmp_path / "cache")}
    here = {"cwd": work, "env": environment}
    assert run(scripts / "python", "-c", "import binpack2d; print(binpack2d.__file__)", **here).startswith(
        str(packages)
    )
    output = run(scripts / "binpack2d", "evolve", "--population", 8, "--generations", 2, "--out", "run", **here)
    assert "generated" in output
    assert "format" in json.loads((work / "run" / "front.json").read_text())
    assert "+" in run(scripts / "python", "-m", "binpack2d", "show", "run/front.json", **here)
