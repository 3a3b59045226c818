"""Results on disk. The readers are optional, so they are imported when they are first needed."""
import os
from typing import Any

PathLike = str | os.PathLike[str]


def import_readers() -> Any:
    try:
        from . import _readers
    except ModuleNotFoundError as error:
        raise ImportError(f"reading results needs xarray and h5py, and {error.name} is missing: "
                          "install them, as with pip install 'ccdx[xarray]'") from error
    return _readers


def open(path: PathLike, **options: Any) -> Any:
    """Return a run's folder, one snapshot or a data set as an `xarray.Dataset`, read lazily.

    Its dimensions are `t`, `z`, `y` and `x`, after `sample` in a data set. Samples that are still
    pending read as NaN. No file stays open. `options`, such as `chunks`, go to xarray.
    """
    return import_readers().open_results(os.path.abspath(path), **options)
