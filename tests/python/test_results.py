"""Running cases, and opening results."""
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import ccdx
import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

STORED = Path(__file__).parents[1] / "command" / "data"
CASE = """[grid]\npoints = 9\nx = 0, 1\ny = 0, 1\n[constants]\nk = uniform(1, 2)\n[equation]
heat_t = k\n[initial]\nheat = x + 10y\n[boundary]\nheat = outflow\n[output]\ntimes = 1, 2, 3\n"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.ini").write_text(CASE)
    return tmp_path / "case.ini"


def command(*words):
    subprocess.run([sys.executable, "-m", "ccdx", *map(str, words)], check=True)


def test_axes_have_their_names_on_a_square_grid(case, tmp_path):
    for output in [None, tmp_path / "out"]:
        data = ccdx.run(case, set={"k": 0.25}, output=output)
        assert data.heat.dims == ("t", "y", "x") and "k = 0.25" in data.case and data.steps > 0
        assert abs(data.heat - (data.x + 10 * data.y + data.t / 4)).max() < 1e-13
    assert ccdx.open(tmp_path / "out" / "snapshot-000002.h5").t.values.tolist() == [2]


def test_reading_is_lazy_and_holds_no_file(case, tmp_path):
    whole = ccdx.run(case, output=tmp_path / "out").heat.values
    data = pickle.loads(pickle.dumps(ccdx.open(tmp_path / "out")))
    chunked = ccdx.open(tmp_path / "out", chunks={"t": 1})
    assert_allclose(chunked.heat.mean("t"), whole.mean(axis=0))
    command("resume", tmp_path / "out", "--t-end", 4)
    (tmp_path / "out" / "snapshot-000001.h5").unlink()
    assert np.array_equal(data.heat[[3, 0], ::-2, [2, 1, 2]], whole[[3, 0], ::-2][..., [2, 1, 2]])
    assert data.heat[2, 1, 1] == whole[2, 1, 1]
    with pytest.raises(FileNotFoundError):
        data.load()


def test_a_data_set(case, tmp_path):
    command("dataset", case, "--samples", 3, "--output", tmp_path / "set.h5", "--float32")
    data = ccdx.open(tmp_path / "set.h5")
    assert data.heat.dims == ("sample", "t", "y", "x") and data.status.all()
    assert abs(data.heat - (data.x + 10 * data.y + data.k * data.t)).max() < 1e-6


def test_what_earlier_releases_stored(tmp_path):
    unfinished, whole = (ccdx.open(STORED / f"data-set-1-{state}.h5")
                         for state in ["unfinished", "whole"])
    assert unfinished.u.equals(whole.u.where(unfinished.status > 0))
    assert not unfinished.status.all() and unfinished.u[-1, 0].isnull().all()
    for number, name in enumerate(["middle", "end"]):
        shutil.copy(STORED / f"format-1-{name}.h5", tmp_path / f"snapshot-00000{number}.h5")
    for path, file in [(tmp_path, "format-1-end.h5"), (STORED / "format-2.h5", "format-2.h5")]:
        with h5py.File(STORED / file) as stored:
            data = ccdx.open(path)
            assert data.data_vars and all(np.array_equal(data[name][-1], stored[name])
                                          for name in data.data_vars)


def test_errors_and_warnings_come_through(case, tmp_path, capsys):
    for arguments, words in [({"set": {"K2": 1}}, "no constant 'K2'; it has k"),
                             ({"pints": 5}, "did you mean '--points'"),
                             ({"set": {"k": "1/"}}, "^--set k: an operator")]:
        with pytest.raises(ValueError, match=words):
            ccdx.run(case, **arguments)
    with pytest.warns(ccdx.ResolutionWarning, match="stable limit"), pytest.raises(
            ccdx.BlowUpError, match="blew up"):
        ccdx.run("sine-1d", dt=0.01)
    with pytest.raises(FileNotFoundError, match="no snapshots"):
        ccdx.open(tmp_path)
    assert ccdx.run("swirl-2d", points=(9, 11), progress=True).u.shape[1:] == (11, 9)
    assert "\r[" in capsys.readouterr().err


def test_results_are_never_read_from_a_later_run(case, tmp_path):
    options = {"output": tmp_path / "out", "force": True}
    first = ccdx.run(case, {"k": 1}, **options)
    second = ccdx.run(case, {"k": 2}, **options)
    with pytest.raises(OSError, match="has been replaced"):
        first.load()
    assert_allclose(second.heat.sel(t=3, x=0, y=0), 6)
    command("dataset", case, "--samples", 2, "--output", tmp_path / "set.h5")
    samples = ccdx.open(tmp_path / "set.h5", cache=False)
    before = samples.heat.values
    command("dataset", case, "--samples", 3, "--output", tmp_path / "set.h5")
    assert np.array_equal(samples.heat.values, before)
    command("dataset", case, "--samples", 3, "--output", tmp_path / "set.h5", "--seed=5", "--force")
    with pytest.raises(OSError, match="has been replaced"):
        samples.load()
