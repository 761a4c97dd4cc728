"""Arrays on a GPU, of CuPy, PyTorch, JAX or any other library that follows DLPack."""

import sys
from typing import Any

_CUDA, _CUDA_MANAGED = 2, 13
_DEFAULT_STREAM = 1


def is_on_gpu(array: Any) -> bool:
    device = getattr(array, "__dlpack_device__", None)
    return device is not None and device()[0] in (_CUDA, _CUDA_MANAGED)


def capsule_of(array: Any) -> object:
    """Its library makes the default stream wait for the work that fills it."""
    return array.__dlpack__(stream=_DEFAULT_STREAM)


def in_library_of(array: Any, result: object) -> Any:
    """Without a copy. If that library has no from_dlpack, the result stays a bare DLPack array."""
    if hasattr(array, "__array_namespace__"):
        libraries = [array.__array_namespace__()]
    else:
        libraries = [
            sys.modules.get(kind.__module__.partition(".")[0]) for kind in type(array).__mro__
        ]
    return next(
        (one.from_dlpack(result) for one in libraries if hasattr(one, "from_dlpack")), result
    )
