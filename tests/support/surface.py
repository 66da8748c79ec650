"""Lists everything that outside code may rely on. Run as a module, it stores the list."""

import dataclasses
import importlib
import inspect

import typer

from hiveplan import hookspecs, protocols
from hiveplan.cli.main import app
from tests.support.samples import SAMPLES

PINNED = SAMPLES / "public-surface.txt"
MODULES = [
    "",
    ".kernels",
    ".limits",
    ".modes",
    ".parts",
    ".reading",
    ".sgs",
    ".simulation",
    ".study",
    ".testing",
    ".traits",
    ".writing",
]


def arguments(function):
    """Names, kinds and defaults. Annotations print differently from one Python to the next."""
    plain = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name not in ("self", "cls")
    ]
    return str(inspect.Signature(plain))


def members(name, value):
    if not inspect.isclass(value):
        yield name + (arguments(value) if inspect.isfunction(value) else "")
        return
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    names = [each.name for each in fields] or getattr(value, "_fields", ())
    yield f"class {name}({', '.join(each for each in names if not each.startswith('_'))})"
    own = [
        each
        for each in value.__mro__[::-1]
        if each is value or each.__module__.startswith("hiveplan.search.")
    ]
    for key, member in sorted({k: v for each in own for k, v in vars(each).items()}.items()):
        if key not in names and (key == "__call__" or not key.startswith("_")):
            yield f"{name}.{key}" + (arguments(member) if inspect.isfunction(member) else "")


def python_api():
    for module in (importlib.import_module(f"hiveplan{each}") for each in MODULES):
        for name in getattr(module, "__all__", None) or filter(str.isupper, dir(module)):
            yield from members(f"{module.__name__}.{name}", getattr(module, name))
    for name, value in vars(protocols).items():
        if getattr(value, "__module__", None) == protocols.__name__:
            yield from members(f"hiveplan.protocols.{name}", value)


def hooks():
    for name, hook in vars(hookspecs).items():
        if name.startswith("hiveplan_"):
            yield f"hook {name}{arguments(hook)}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for each in command.params:
            yield f"command {name} {' '.join(each.opts + each.secondary_opts)}"


def public_surface():
    return sorted([*python_api(), *hooks(), *flags()])


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in public_surface()))
