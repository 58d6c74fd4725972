"""Compilation of numerical kernels."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent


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


def _compile(function: Function, **options: bool) -> Function:
    config: Any = numba.config
    chosen_folder = config.CACHE_DIR
    config.CACHE_DIR = str(Path(chosen_folder or _PACKAGE / "__pycache__") / _cache_name())
    try:
        jit: Any = numba.njit
        compiled = jit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    finally:
        config.CACHE_DIR = chosen_folder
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
