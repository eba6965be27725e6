"""The model's dataclasses to and from JSON and one block of array bytes, led by their type annotations.

The file never names a class: what is built follows from the annotations alone, so a file can run no code.
"""

import math
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from core.model.arrays import Flags, Floats, Ints

_DTYPES = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "|b1"}  # by numpy's letter for the kind
_ARRAY_TYPES = (Floats, Ints, Flags)
_NOT_FINITE = ("nan", "inf", "-inf")


class Mismatch(ValueError):
    """The saved data are not what the model's annotations describe."""


class Encoder:
    """After `encode`, `block` holds the bytes of the arrays that the JSON points into."""

    def __init__(self) -> None:
        self.block = bytearray()
        self._written: dict[int, tuple[np.ndarray, dict[str, Any]]] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, np.generic):
            value = value.item()
        if is_dataclass(value):
            return {field.name: self.encode(getattr(value, field.name)) for field in fields(value)}
        if isinstance(value, dict):
            return {key: self.encode(item) for key, item in value.items()}
        if isinstance(value, tuple | list):
            return [self.encode(item) for item in value]
        if isinstance(value, Enum):
            return value.value
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        # Candidates share most of their columns, which are written once. The array is held to keep its id.
        if id(array) not in self._written:
            dtype = _DTYPES[array.dtype.kind]
            self._written[id(array)] = (
                array,
                {"dtype": dtype, "shape": array.shape, "offset": len(self.block)},
            )
            self.block += array.astype(dtype, copy=False).tobytes()
            self.block += bytes(-len(self.block) % 8)
        return self._written[id(array)][1]


class Decoder:
    """A field that the file lacks takes its default, so that adding one needs no migration."""

    def __init__(self, block: bytes):
        self._block = bytearray(block)

    def decode(self, saved: Any, annotation: Any, place: str) -> Any:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if annotation is Any:
            return saved
        if annotation in _ARRAY_TYPES:
            return self._array(saved, place)
        if origin in (Union, UnionType):
            return self._one_of(saved, arguments, place)
        if origin is tuple and isinstance(saved, list):
            kinds = arguments[:1] * len(saved) if arguments[-1] is Ellipsis else arguments
            if len(kinds) == len(saved):
                return tuple(self.decode(item, kind, place) for item, kind in zip(saved, kinds, strict=True))
        elif origin is dict and isinstance(saved, dict):
            return {key: self.decode(item, arguments[1], place) for key, item in saved.items()}
        elif origin is Literal and saved in arguments:
            return saved
        elif is_dataclass(annotation) and isinstance(saved, dict):
            return self._dataclass(saved, annotation, place)
        elif annotation is float and (isinstance(saved, int | float) or saved in _NOT_FINITE):
            return float(saved)
        elif annotation in (int, bool, str, NoneType) and isinstance(saved, annotation):
            return saved
        elif isinstance(annotation, type) and issubclass(annotation, Enum):
            return annotation(saved)
        raise Mismatch(f"{place} has an impossible value")

    def _one_of(self, saved: Any, annotations: tuple[Any, ...], place: str) -> Any:
        if saved is None and NoneType in annotations:
            return None
        *others, last = (annotation for annotation in annotations if annotation is not NoneType)
        for annotation in others:
            try:
                return self.decode(saved, annotation, place)
            except Mismatch:
                continue
        return self.decode(saved, last, place)

    def _dataclass(self, saved: dict[str, Any], kind: Any, place: str) -> Any:
        values = {}
        for field in fields(kind):
            if field.name in saved:
                annotation = field_types(kind)[field.name]
                values[field.name] = self.decode(saved[field.name], annotation, f"{place}.{field.name}")
            elif field.default is MISSING and field.default_factory is MISSING:
                raise Mismatch(f"{place}.{field.name} is missing")
        return kind(**values)

    def _array(self, saved: Any, place: str) -> np.ndarray:
        try:
            if saved["dtype"] not in _DTYPES.values() or min(saved["shape"], default=0) < 0:
                raise ValueError
            flat = np.frombuffer(self._block, saved["dtype"], math.prod(saved["shape"]), saved["offset"])
            return flat.reshape(saved["shape"])
        except (KeyError, TypeError, ValueError, OverflowError):
            raise Mismatch(f"the numbers of {place} are missing") from None


field_types: Callable[[Any], dict[str, Any]] = cache(get_type_hints)
