"""Take the arrays that people have, and give results back in kind.

pandas, xarray and Dask are looked up in ``sys.modules``: whoever has their objects has imported them.
"""

import numbers
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hahnsym._arguments import whole

Array = NDArray[Any]
Floats = NDArray[np.float64]


class Unstated(int):
    """A default that can be told from the same number given by the user."""


#: The default axis: the last one, except that a DataFrame is taken down its columns.
LAST: int = Unstated(-1)


def holds(x: Any, module: str, *classes: str) -> bool:
    """Whether `x` is of one of the `classes` of a library that is already imported."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(x, getattr(library, name, ())) for name in classes)


def _working_type(dtype: DTypeLike, name: str) -> np.dtype[Any]:
    dtype = np.dtype(dtype)
    if dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {'text' if dtype.kind in 'SUT' else dtype}")
    return np.dtype(dtype.char if dtype.char in "fF" else complex if dtype.kind == "c" else float)


def _from_objects(array: Array, name: str) -> Array:
    """Fractions, decimals and the like as floats; None and pandas' NA as NaN."""
    missing = getattr(sys.modules.get("pandas"), "NA", None)
    values = [np.nan if value is None or value is missing else value for value in array.flat]
    for value in values:
        if not isinstance(value, numbers.Number | np.bool_):
            raise TypeError(f"{name} must hold numbers, not {value!r:.60}")
    kind = complex if any(isinstance(value, complex) for value in values) else float
    try:
        return np.array(values, dtype=kind).reshape(array.shape)
    except OverflowError:
        raise ValueError(f"{name} holds a number too large for float64") from None


def _from_pandas(x: Any, name: str) -> Array:
    dtypes = set(x.dtypes) if x.ndim == 2 else {x.dtype}
    numeric = all(dtype.kind in "biufc" for dtype in dtypes)
    if x.ndim == 2 and not numeric:
        return np.stack([samples(column, f"column {label!r} of {name}") for label, column in x.items()], 1)
    if numeric and not all(isinstance(t, np.dtype) for t in dtypes):
        common = np.result_type(*(_working_type(getattr(t, "numpy_dtype", t.type), name) for t in dtypes))
        return x.to_numpy(dtype=common, na_value=np.nan)
    return x.to_numpy()


def _hides_masks(rows: Any, depth: int) -> bool:
    """Whether nested lists hold a masked array, whose mask NumPy would drop."""
    if isinstance(rows, list | tuple):
        return depth > 1 and any(_hides_masks(row, depth - 1) for row in rows)
    return holds(rows, "numpy.ma", "MaskedArray")


def samples(x: Any, name: str = "x") -> Array:
    """`x` as float32, float64 or complex, with NaN for what is masked or missing. Never write to it."""
    if type(x) is np.ndarray and x.dtype.char in "dfDF" and x.dtype.isnative:
        return x
    if holds(x, "numpy.ma", "MaskedArray"):
        return np.where(np.ma.getmaskarray(x), np.nan, samples(x.data, name))
    if holds(x, "pandas", "Series", "DataFrame", "Index"):
        x = _from_pandas(x, name)
    try:
        array = np.asarray(x)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array: its rows differ in length") from None
    if array.ndim > 1 and isinstance(x, list | tuple) and _hides_masks(x, array.ndim):
        return np.stack([samples(row, name) for row in x])
    if array.dtype == object:
        array = _from_objects(array, name)
    return array.astype(_working_type(array.dtype, name), copy=False)


def unwrap(x: Any, axis: Any, name: str = "x") -> tuple[Any, int]:
    """The NumPy or Dask array inside `x`, and the number of its axis."""
    data = x
    if type(x) is not np.ndarray:
        if holds(x, "xarray", "DataArray"):
            data = x.data
            if not isinstance(axis, numbers.Real):
                if axis not in x.dims:
                    raise ValueError(f"axis must be a number or one of {x.dims}, not {axis!r}")
                axis = x.dims.index(axis)
        elif holds(x, "pandas", "Series", "DataFrame"):
            axis = 0 if axis is LAST or axis == "index" else 1 if axis == "columns" else axis
    if not holds(data, "dask.array", "Array"):
        data = samples(data, name)
    if data.ndim == 0:
        raise ValueError(f"{name} must be a series or an array of them, not a single number")
    return data, (
        data.ndim - 1 if axis is LAST else whole("axis", axis, -data.ndim, data.ndim - 1) % data.ndim
    )


def series(x: Any, axis: Any, name: str = "x") -> Array:
    """The samples of `x` in memory, with `axis` last."""
    data, axis = unwrap(x, axis, name)
    return np.moveaxis(samples(data.compute() if hasattr(data, "dask") else data, name), axis, -1)


def wrap(values: Any, x: Any, axis: int, labels: Any = None) -> Any:
    """`values` with the labels of `x`, if it has any. `labels` replace those along `axis`."""
    if type(x) is np.ndarray:
        return values
    if holds(x, "xarray", "DataArray"):
        if labels is None:
            result = x.copy(deep=False, data=values)
            result.encoding = {}  # a stored integer type or scale does not suit the result
            return result
        coords = {key: value for key, value in x.coords.items() if x.dims[axis] not in value.dims}
        return type(x)(values, coords | {x.dims[axis]: np.asarray(labels)}, x.dims, x.name, x.attrs)
    if holds(x, "pandas", "Series", "DataFrame"):
        pandas = sys.modules["pandas"]
        axes = list(x.axes)
        if labels is not None:
            axes[axis] = pandas.Index(labels, name=axes[axis].name)
        if x.ndim == 1:
            result = pandas.Series(values, axes[0], name=x.name, copy=False)
        else:
            result = pandas.DataFrame(values, *axes, copy=False)
        result.attrs = x.attrs
        return result
    return values


def along(function: Callable[[Array, int], Array], x: Any, axis: Any, *, reach: int | None) -> Any:
    """``function(samples, axis)`` as the kind of array that `x` is; see `apply`."""
    data, axis = unwrap(x, axis)
    return wrap(apply(function, data, axis, reach=reach), x, axis)


def apply(
    function: Callable[[Array, int], Array],
    data: Any,
    axis: int,
    *,
    reach: int | None,
    periodic: bool = False,
    stacked: int = 0,
) -> Any:
    """``function(data, axis)``, which keeps the shape and the type, and lazily so for a Dask array.

    An output depends on at most `reach` samples to either side, or on the whole series if that is None.
    In that case `function` may return several results, `stacked` on a new first axis.
    """
    if isinstance(data, np.ndarray):
        return function(data, axis)
    if np.isnan(data.shape[axis]):
        raise ValueError("x has chunks of unknown size: call x.compute_chunk_sizes() first")
    dtype = _working_type(data.dtype, "x")
    meta = np.empty((0,) * (data.ndim + bool(stacked)), dtype)

    def block(values: Any) -> Array:
        return function(samples(values), axis)

    if reach is None or data.shape[axis] <= 2 * reach:
        data = data.rechunk({axis: -1})
        added = {"new_axis": 0, "chunks": ((stacked,), *data.chunks)} if stacked else {}
        return data.map_blocks(block, meta=meta, **added)
    # Every chunk is longer than the reach, so that each block holds a whole window, at the ends too.
    least = sys.modules["dask.array.overlap"].ensure_minimum_chunksize(reach + 1, data.chunks[axis])
    boundary = {axis: "periodic"} if periodic else "none"
    return data.rechunk({axis: least}).map_overlap(block, {axis: reach}, boundary, meta=meta)


def period_of(x: Any, axis: Any) -> int | None:
    """12 or 4 if `x` is labelled along `axis` by consecutive months or quarters."""
    if holds(x, "xarray", "DataArray"):
        index = x.indexes.get(x.dims[unwrap(x, axis)[1]])
    elif holds(x, "pandas", "Series", "DataFrame"):
        index = x.axes[unwrap(x, axis)[1]]
    else:
        return None
    if not hasattr(index, "month"):
        return None
    steps = np.unique(np.abs(np.diff(12 * np.asarray(index.year) + np.asarray(index.month))))
    return {(1,): 12, (3,): 4}.get(tuple(steps.tolist()))
