"""A data set that grows keeps what its user has added."""
import h5netcdf
import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from support import ccdx, read, refusal
from test_dataset import RANDOM, make


def command(folder, samples):
    return ["dataset", folder / "case.ini", "--t-end", 0, "--output", folder / "set.h5",
            "--samples", samples]


def start(folder, samples):
    make(folder, RANDOM, samples, "--t-end", 0)
    return folder / "set.h5"


@pytest.mark.parametrize("writer", ["h5netcdf", "netcdf4"])
@pytest.mark.parametrize("before, after", [(3, 5), (100, 1000)])
def test_what_xarray_has_appended(before, after, writer, tmp_path):
    path = start(tmp_path, before)
    data = xarray.load_dataset(path)
    added = xarray.Dataset({
        "mean": data.u.mean("sample"), "peak": data.u.max("x").transpose("t", "sample"),
        "kind": ("sample", [f"k{k}" for k in range(before)]), "count": data.status.astype("i4"),
        "levels": ("level", [1.0, 2.0, 3.0])}).drop_vars(["sample", "t", "x"])
    added.to_netcdf(path, mode="a", engine=writer,
                    encoding={"peak": {"zlib": True}, "count": {"_FillValue": -1}})
    added[["peak"]].to_netcdf(path, mode="a", engine="h5netcdf", group="own")
    told = ccdx(*command(tmp_path, after)).stderr
    assert f"samples {before} and on" in told and "peak, kind, count" in told
    ccdx(*command(tmp_path, after + 1))
    for engine in ["netcdf4", "h5netcdf"]:
        grown = xarray.load_dataset(path, engine=engine)
        old, new = grown.isel(sample=slice(before)), grown.isel(sample=slice(before, None))
        assert grown["sample"].values.tolist() == list(range(after + 1)) and grown.status.all()
        assert old.u.equals(data.u) and grown.peak.dims == ("t", "sample")
        assert all(np.array_equal(old[name], added[name]) for name in added)
        assert new.peak.isnull().all() and new["count"].isnull().all() and (new.kind == "").all()
        assert xarray.load_dataset(path, engine=engine, group="own").peak.shape == (1, before)
    with netCDF4.Dataset(path) as first, h5netcdf.File(path, "r") as second:
        assert first["mean"].dimensions == second["mean"].dimensions == ("t", "x")


def test_links_and_references(tmp_path):
    path = start(tmp_path, 100)
    pair = np.dtype([("weight", "i1"), ("targets", h5py.ref_dtype, 2)])
    with h5py.File(path, "r+", libver="latest") as file:
        group = file.create_group("notes", track_order=True)
        group["z"], group["a"] = "text", h5py.Empty("f4")
        group["loop"], file["alias"] = group, file["u"]
        file["soft"], file["nowhere"] = h5py.SoftLink("/u"), h5py.SoftLink("/lost")
        file["far"] = h5py.ExternalLink("other.h5", "/u")
        file["type"] = np.dtype([("a", "f4"), ("b", "i2")])
        file.create_dataset("typed", (2,), file["type"])
        file.create_dataset("packed", data=np.arange(100), compression="lzf")
        file["gone"] = [1]
        file["gone"].dims[0].attach_scale(file["t"])
        file.create_dataset("pointers", data=[file["nu"].ref, group.ref, file["gone"].ref],
                            dtype=h5py.ref_dtype)
        file.attrs["best"], file["nu"].attrs["root"] = file["u"].ref, file.ref
        file["u"].attrs["part"] = file["u"].regionref[7, 0, 3:9]
        group.attrs["pair"] = np.array([(3, [file["A"].ref, file["x"].ref])], pair)
        del file["gone"]
    told = ccdx(*command(tmp_path, 1000)).stderr
    assert "keeps its 100 rows: packed" in told and "warning" not in told
    with h5py.File(path) as file:
        u, group = file["u"], file["notes"]
        assert len(u) == 1000 and file["alias"] == u == file[file.attrs["best"]]
        assert list(group) == ["z", "a", "loop"] and group["loop"] == group
        assert (group["z"][()], group["a"].shape) == (b"text", None)
        assert [file.get(name, getlink=True).path for name in ["soft", "nowhere", "far"]] == [
            "/u", "/lost", "/u"] and file.get("far", getlink=True).filename == "other.h5"
        assert [file[each] if each else None for each in file["pointers"]] == [
            file["nu"], group, None]
        assert np.array_equal(u[u.attrs["part"]].ravel(), u[7, 0, 3:9])
        assert file[file["nu"].attrs["root"]] == file["/"]
        assert [file[each] for each in group.attrs["pair"][0]["targets"]] == [file["A"], file["x"]]
        assert file["typed"].dtype == file["type"].dtype
        assert file["packed"][()].tolist() == list(range(100)) and u.dims[2][0] == file["x"]


def test_a_second_scale_of_the_samples_grows_too(tmp_path):
    path = start(tmp_path, 10)
    with h5py.File(path, "r+") as file:
        file["a"], file["mass"] = np.ones(10), np.arange(10.0)
        file["mass"].make_scale("mass")
        for name in "au":
            file[name].dims[0].attach_scale(file["mass"])
    assert "a, mass" in ccdx(*command(tmp_path, 30)).stderr
    assert read(path)["mass"][9] == 9 and len(read(path)["a"]) == len(read(path)["mass"]) == 30


def add_virtual(file):
    layout = h5py.VirtualLayout((4,), "f8")
    layout[:] = h5py.VirtualSource(file["nu"])
    file.create_virtual_dataset("mine", layout)


def add_with_unknown_filter(file):
    file.create_dataset("mine", data=np.zeros(4), compression="lzf")
    file["mine"].dims[0].attach_scale(file["sample"])


def add_with_lossy_filter(file):
    file.create_dataset("mine", data=np.zeros(4), scaleoffset=3)
    file["mine"].dims[0].attach_scale(file["sample"])


def shorten_a_constant(file):
    del file["A"]
    file["A"] = [1.0]


@pytest.mark.parametrize("change, words", [
    (add_virtual, "/mine is a virtual"), (add_with_unknown_filter, "/mine is compressed"),
    (add_with_lossy_filter, "/mine is compressed"),
    (shorten_a_constant, "no array A of its 4 samples")])
def test_what_cannot_be_kept_is_refused(change, words, tmp_path):
    path = start(tmp_path, 4)
    with h5py.File(path, "r+") as file:
        change(file)
    before = path.read_bytes()
    assert words in refusal(*command(tmp_path, 9))
    assert path.read_bytes() == before and len(list(tmp_path.iterdir())) == 2


def test_growing_wastes_no_room(tmp_path):
    size = start(tmp_path, 400).stat().st_size
    whole = read(tmp_path / "set.h5")
    start(tmp_path, 1)
    for samples in [300, 350, 400]:
        ccdx(*command(tmp_path, samples))
    assert (tmp_path / "set.h5").stat().st_size < 1.05 * size
    grown = read(tmp_path / "set.h5")
    assert all(np.array_equal(whole[key], grown[key]) for key in whole)
