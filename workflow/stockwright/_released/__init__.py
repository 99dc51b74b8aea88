"""The names of earlier releases. An old import path gives the very module that has taken its place.

Nothing else in the project uses an old path.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

from stockwright._released.moves import DISSOLVED, MODULES, PACKAGES

_PREFIX = "stockwright."


def _new_path(old: str) -> str | None:
    name = old.removeprefix(_PREFIX)
    top, dot, rest = name.partition(".")
    new = MODULES.get(name) or (PACKAGES[top] + dot + rest if top in PACKAGES else None)
    return _PREFIX + new if new else None


class _OldPaths:
    """A finder and loader of modules, first on `sys.meta_path`.

    Were it later, Python would load `stockwright.cpue.glm` a second time, from the moved package.
    """

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PREFIX):
            return None
        if name.removeprefix(_PREFIX) in DISSOLVED:
            return ModuleSpec(name, None, is_package=True)
        if (new := _new_path(name)) and (spec := find_spec(new)):
            return ModuleSpec(name, self, origin=spec.origin)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        """The import system returns what stands in `sys.modules` afterwards."""
        from stockwright._released.adapters import _adapters

        old = placeholder.__name__
        module = sys.modules[old] = import_module(str(_new_path(old)))
        vars(module).update(_adapters(old.removeprefix(_PREFIX), module))

    def get_code(self, old: str) -> CodeType:
        """For `python -m` with an old path."""
        return compile(
            f"import runpy; runpy.run_module({_new_path(old)!r}, run_name='__main__')", old, "exec"
        )


def _install() -> None:
    if not any(isinstance(finder, _OldPaths) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OldPaths())
