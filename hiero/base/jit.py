"""How all of the project's hot paths are compiled, with numba.

Choose a decorator by who calls the function:

* `kernel`: Python calls it. Its machine code is kept on disk.
* `helper`: only compiled code calls it.
* `inline`: a helper in an inner loop, where passing its arrays would cost more than its work.

These run without numba's reference counting, which would cost an atomic operation per array per
call. So they cannot make or return an array; callers pass one. An `allocating_kernel` can.

With NUMBA_DISABLE_JIT=1 nothing is compiled: see `uncompiled.py`. Those two files are all that the
engines import from `hiero`.
"""

import hashlib
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import binding, ir
from numba import extending, types
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from hiero.base import uncompiled
from hiero.base.operating_system import around_fork

Array = NDArray[Any]
Record = Any  # one row of a structured array, by reference
Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

IS_COMPILED = not numba.config.DISABLE_JIT
# An integer of any width as an int64. `int` would keep a narrow field narrow.
wide = cast(Callable[[Any], int], np.int64 if IS_COMPILED else uncompiled.as_int64)

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}

# A fork waits for code that another thread is loading, or it could never load any itself.
around_fork(global_compiler_lock.acquire, global_compiler_lock.release)


@cache
def _digest(path: Path) -> str:
    """The hash of a source file, or of all those in and below a folder, and of this one."""
    files = sorted(path.rglob("*.py")) if path.is_dir() else [path]
    return hashlib.sha256(b"".join(map(Path.read_bytes, [Path(__file__), *files]))).hexdigest()[:16]


def _source_of(module: str) -> Path:
    return Path(sys.modules[module].__file__ or "")


def _cache_folder(function: Callable[..., Any]) -> str:
    """Name a folder for a kernel's machine code after all the sources that it may call.

    Numba notices a change only in the kernel's own file. A kernel may call anything in its
    engine, or outside the engines, in its own package.
    """
    package = function.__module__.split(".")[:-1]
    name = ".".join(package[:3] if package[1:2] == ["engines"] else package)
    return f"{name}-{_digest(_source_of(name).parent)}"


def _tuple_classes(kinds: Any) -> Iterator[type]:
    for kind in kinds:
        if isinstance(kind, types.BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, types.BaseTuple):
            yield from _tuple_classes(kind)


def cache_root() -> Path:
    """The folder of all machine code. NUMBA_CACHE_DIR names another than the user's cache."""
    return Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("hiero-mt"))


class _Locator:
    """Tells numba a kernel's folder. Its own locators refuse one that can only be read."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._folder = function, cache_root() / _cache_folder(function)

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> "_Locator":
        return cls(function)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> int:
        """The folder's name has the sources' content, so a new clone need not compile again."""
        return 0

    def get_disambiguator(self) -> str:
        return (
            f"{self._function.__module__.split('.')[-2]}-{self._function.__code__.co_firstlineno}"
        )


class _CacheImpl(CompileResultCacheImpl):  # type: ignore[misc]
    """Numba keeps a kernel's LLVM code beside its machine code, to link it into other kernels.

    Few need that, and parsing it all would cost each process half a second and 30 MB. So numba
    gets an outline that has only the names, and the code is parsed when it is linked.
    """

    _locator_classes = (_Locator,)

    def reduce(self, compiled: Any) -> Any:
        (name, kind, (machine_code, bitcode)), *rest = super().reduce(compiled)
        module = binding.parse_bitcode(bitcode)
        symbols = (*module.functions, *module.global_variables)
        names = (f'@"{one.name}" = global i8 0' for one in symbols if not one.is_declaration)
        outline = binding.parse_assembly("\n".join(names)).as_bitcode()
        return zlib.compress(bitcode), ((name, kind, (machine_code, outline)), *rest)

    def rebuild(self, context: Any, payload: Any) -> Any:
        bitcode, outlined = payload
        compiled = super().rebuild(context, outlined)
        parsed = cache(lambda: binding.parse_bitcode(zlib.decompress(bitcode)))
        compiled.library._get_module_for_linking = parsed
        return compiled


class _DiskCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheImpl

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function)
        self._allocates, self._sources = allocates, _cache_folder(function)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # with nowhere to write, each run compiles
            super().save_overload(signature, compiled)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """An argument's methods are compiled into the kernel, so their sources count too."""
        modules = sorted({kind.__module__ for kind in _tuple_classes(signature)})
        sources = tuple(_digest(_source_of(module)) for module in modules)
        return (self._sources, sources, *super()._index_key(repr(signature), codegen))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba sets up its whole compiler first, though code needs at most its allocator.

        Leaving it out saves each process 30 MB and a third of a second.
        """
        if self._allocates:
            rtsys.initialize(context)
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # it is then compiled anew
            found = self._load_overload(signature, context)
            # Two processes that save at the same moment may give two signatures one file.
            return found if found and found.signature.args == tuple(signature) else None
        with suppress(OSError):
            self.flush()
        return None


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls. `options` are numba's."""
    if not IS_COMPILED:
        return uncompiled.with_python_numbers(function)
    options = _OPTIONS | options
    compiled = numba.njit(**options)(function)
    compiled._cache = _DiskCache(function, allocates=options["_nrt"])
    return cast(Function, compiled)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and that makes arrays of its own."""
    return kernel(function, _nrt=True)


def with_steady_types(kernel: Function) -> Function:
    """Make a caller of a kernel whose arguments will always have the same dtypes and layouts.

    Numba works those out at each call, which for some hundred arrays takes longer than a short
    sentence's search. This caller does so once, at its second call, since that is slower still.
    """
    if not IS_COMPILED:
        return kernel
    entry, calls = kernel, 0

    def call(*arguments: Any) -> Any:
        nonlocal entry, calls
        if (calls := calls + 1) == 2:
            entry = cast(Any, kernel).compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def _widened(kind: Any) -> Any:
    if isinstance(kind, (types.Tuple, types.UniTuple)):
        return types.Tuple([_widened(member) for member in kind])
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


def helper(function: Function, **options: Any) -> Function:
    """Compile a function that only compiled code calls.

    Its integer arguments become int64, or each width and each constant would compile it anew.
    """
    if not IS_COMPILED:
        return function
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS | options)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: resolve(tuple(map(_widened, kinds)), named)
    return cast(Function, compiled)


def inline(function: Function, **options: Any) -> Function:
    """Compile a function into the compiled code that calls it."""
    return helper(function, forceinline=True, **options)


def compiled_as(plain: Function) -> Callable[[Callable[..., Any]], Function]:
    """Give a Python function another body in compiled code, chosen by its arguments' types.

    The decorated function takes those types, and returns the function to inline for them.
    """

    def register(choose: Callable[..., Any]) -> Function:
        options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
        extending.overload(plain, options, strict=False)(choose)
        return plain

    return register


def intrinsic(plain: Callable[..., Result]) -> Callable[[Any], Callable[..., Result]]:
    """Make a numba intrinsic of the decorated function. Uncompiled, `plain` takes its place."""
    return lambda emit: extending.intrinsic(emit) if IS_COMPILED else plain


@intrinsic(lambda address: None)
def _prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], prototype)
        # For reading, into every cache level, as data.
        builder.call(function, [builder.inttoptr(arguments[0], pointer), flag(0), flag(3), flag(1)])

    return types.void(types.int64), generate


@inline
def fetch_row(array: Array, row: int) -> None:
    """Ask for a row of memory before it is needed. The row may even be outside the array."""
    _prefetch(wide(array.ctypes.data) + row * array.strides[0])
