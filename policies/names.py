"""Policies by name."""

import importlib
import sys
from difflib import get_close_matches
from pathlib import Path

from markets.errors import InputError
from policies.base import Policy
from policies.foresight.policy import PerfectForesight
from policies.rolling import RollingHorizon
from policies.rules import Idle, PriceThreshold
from policies.stochastic import StochasticProgramme

BUILT_IN: dict[str, type[Policy]] = {
    "rolling": RollingHorizon,
    "perfect": PerfectForesight,
    "stochastic": StochasticProgramme,
    "threshold": PriceThreshold,
    "idle": Idle,
}


def name_of(kind: type[Policy]) -> str:
    names = (name for name, built_in in BUILT_IN.items() if built_in is kind)
    return next(names, f"{kind.__module__}:{kind.__qualname__}")


def find_policy(name: str, folder: Path | None = None) -> type[Policy]:
    """A built-in policy, or "package.module:Class" from the installed packages, `folder` or this folder."""
    if name in BUILT_IN:
        return BUILT_IN[name]
    module_name, _, class_name = name.partition(":")
    if not all(part.isidentifier() for part in (*module_name.split("."), *class_name.split("."))):
        near = "".join(f" Did you mean {each!r}?" for each in get_close_matches(name.lower(), BUILT_IN, 1))
        raise InputError(f'{name!r} is not one of {", ".join(BUILT_IN)} or "package.module:Class".{near}')
    # The folders stay on the path, so that a sweep's worker processes find the class too.
    sys.path.extend(str(each) for each in (folder, Path.cwd()) if each and str(each) not in sys.path)
    try:
        found: object = importlib.import_module(module_name)
        if folder:
            _check_not_shadowed(module_name, folder)
        for part in class_name.split("."):
            found = getattr(found, part)
    except Exception as error:
        raise InputError(f"cannot load {name!r}: {type(error).__name__}: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Policy)) or found.__abstractmethods__:
        raise InputError(f"{name!r} must be a subclass of policies.Policy with a plan method")
    return found


def _check_not_shadowed(module_name: str, folder: Path) -> None:
    """Python keeps one module of each name, so another scenario's policy would run in this one's place."""
    beside = folder.joinpath(*module_name.split(".")).with_suffix(".py")
    loaded = getattr(sys.modules[module_name], "__file__", None)
    if beside.is_file() and loaded and Path(loaded).resolve() != beside.resolve():
        raise ImportError(f"{loaded} has the same name as {beside}; rename one of them")
