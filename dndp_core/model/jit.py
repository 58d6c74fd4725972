"""Compilation of numerical kernels."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent
# Numba's own come after ours, for a folder that cannot be written to.
_LOCATORS = f"{__name__}._FlatLocator,InTreeCacheLocator,UserWideCacheLocator"


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counting."""
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """Compile a small function of a hot loop into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compile(function, _nrt=True)


def long_kernel(function: Function) -> Function:
    """Compile a function that creates arrays, and lets other threads run meanwhile.

    Short kernels keep the interpreter's lock: getting it back would take longer than they do.
    """
    return _compile(function, _nrt=True, nogil=True)


def intrinsic(function: Callable[..., Any]) -> Any:
    """Let kernels call a function that writes LLVM code. They leave out its first argument."""
    return numba.extending.intrinsic(function)


def cache_folder() -> Path:
    """Where the compiled kernels are kept."""
    config: Any = numba.config
    return Path(config.CACHE_DIR or _PACKAGE / "__pycache__") / _cache_name()


class _FlatLocator(UserProvidedCacheLocator):
    """Without numba's subfolders, whose names take 56 of the 259 characters that Windows allows.

    Kernels of one name cannot be mixed up, as numba's index is keyed by their code.
    """

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def _compile(function: Function, **options: bool) -> Function:
    config: Any = numba.config
    chosen = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(cache_folder()), _LOCATORS
    try:
        jit: Any = numba.njit
        compiled = jit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = chosen
    return cast(Function, compiled)


@cache
def _cache_name() -> str:
    """Numba would keep a cached kernel after a kernel that it calls has changed in another file."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        if b"model.jit import" in source:
            digest.update(source)
    return f"kernels-{digest.hexdigest()[:12]}"
