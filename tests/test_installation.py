"""The product as users get it: installed, away from the checkout."""

import functools
import os
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from hiveplan.jit.cache import cache_folder
from tests.support.cli import in_a_process
from tests.support.samples import MULTI
from tests.support.shared import CHECKOUT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX paths and permissions")

PACKAGED = [
    "framework",
    "plugins",
    "recipes",
    "examples",
    "pyproject.toml",
    "README.md",
    ".gitignore",
]
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}


def run(*command, **options):
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    for name in PACKAGED:
        (shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy)(
            CHECKOUT / name, folder / name
        )
    return folder


@pytest.fixture(scope="module")
def wheel(sources, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, sources)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    """A folder with a home that cannot be written to, and a folder for temporary files."""
    folder = tmp_path_factory.mktemp("machine")
    # Permission bits do not bind root, but nobody can make a folder below a file.
    (folder / "home").touch()
    (cache := folder / "tmp" / f"hiveplan-{os.getuid()}").mkdir(0o700, parents=True)
    # Kernels are filed under a digest of their code, so those that the suite has compiled serve
    # here too. Those for paths are held back, for both processes to compile at once.
    for kernel in cache_folder().glob("*.kernel"):
        if "path" not in kernel.name:
            shutil.copy(kernel, cache)
    return folder


def install(requirement, folder):
    """Make a new environment that borrows only the dependencies from this one."""
    venv.create(folder, clear=True, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    for entry in (entry for each in site.getsitepackages() for entry in Path(each).glob("*")):
        if "hiveplan" not in entry.name and not (packages / entry.name).exists():
            (packages / entry.name).symlink_to(entry)
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    run(folder / "bin" / "python", "-m", "pip", "install", *options, requirement)


def installed_files(folder):
    packages = list(folder.glob("lib/python*/site-packages/hiveplan*"))
    return sorted([*packages, *(path for package in packages for path in package.rglob("*"))])


def demo_and_solve_at_once(machine):
    start = functools.partial(
        in_a_process,
        command=[machine / "env" / "bin" / "hiveplan"],
        cwd=machine,
        env={"HOME": machine / "home", "TMPDIR": machine / "tmp", "PYTHONDONTWRITEBYTECODE": "1"},
    )
    with ThreadPoolExecutor() as pool:
        demo, solve = pool.submit(start, "demo"), pool.submit(start, "solve", MULTI, "--json")
    assert (demo.result().status, solve.result().status) == (0, 0), (demo.result(), solve.result())
    assert "time-frame" in demo.result().out
    assert solve.result().json["stages"][0]["makespan"] == 7


def test_the_wheel_holds_two_typed_packages_and_the_recipes(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    packages = {name.split("/")[0] for name in names if ".dist-info" not in name}
    assert packages == {"hiveplan", "hiveplan_plugins"}
    assert {"hiveplan/py.typed", "hiveplan_plugins/recipe_files/paper.yaml"} <= set(names)


def test_a_read_only_installation_from_the_wheel_starts_twice_at_once(wheel, machine):
    install(wheel, machine / "env")
    modes = {path: path.stat().st_mode for path in installed_files(machine / "env")}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    try:
        demo_and_solve_at_once(machine)
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
    assert installed_files(machine / "env") == list(modes)
    assert list(machine.glob("tmp/hiveplan-*/*path*.kernel"))


def test_an_installation_from_a_git_url(sources, machine):
    git = ["git", "-C", sources, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    run(*git, "init")
    run(*git, "add", "--all")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Sources")
    install(f"git+{sources.as_uri()}", machine / "env")
    demo_and_solve_at_once(machine)
    run(machine / "env" / "bin" / "hiveplan", "examples", cwd=machine)
    for name in ("clinic.csv", "footbridge.xlsx", "gene_pool.py"):
        copy, original = (each / "examples" / name for each in (machine, CHECKOUT))
        assert copy.read_bytes() == original.read_bytes()
