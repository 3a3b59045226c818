import resource

import numpy as np
import pytest
import xarray
from PIL import Image
from pytest import approx
from support import EXAMPLE, ccdx, edited, history, read, refusal, result, snapshots, write

POINTS = [5, 7, 9]


def labelled_case(dimensions):
    """Its u is x + 10y + 100z, with x, y and z the indices."""
    axes = "xyz"[:dimensions]
    formula = " + ".join(f"{10**k}*{axis}" for k, axis in enumerate(axes))
    fields = "".join(f"{name} = {k + 1}*({formula})\n" for k, name in enumerate("uvw"[:dimensions]))
    return (f"[grid]\npoints = {', '.join(map(str, POINTS[:dimensions]))}\n"
            + "".join(f"{axis} = 0, {n - 1}\n" for axis, n in zip(axes, POINTS))
            + f"[equation]\nnu = 1\n[initial]\n{fields}[boundary]\n{fields}"
            + "[time]\nend = 2e-5\n[output]\nevery = 1e-5\n")


def test_the_layout_of_a_snapshot(tmp_path):
    ccdx("run", write(tmp_path, labelled_case(3)), "--output", tmp_path / "a" / "b")
    files = snapshots(tmp_path / "a" / "b")
    assert [file.name for file in files] == [f"snapshot-00000{k}.h5" for k in range(3)]
    first = read(files[0])
    z, y, x = np.meshgrid(first["z"], first["y"], first["x"], indexing="ij")
    assert first["u"].shape == (9, 7, 5) and (first["w"] == 3 * (x + 10 * y + 100 * z)).all()
    assert (first["t"], first["step"], first["format_version"]) == (0, 0, 1)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("module, name", [("vtkIOXdmf2", "vtkXdmfReader"),
                                          ("vtkIOXdmf3", "vtkXdmf3Reader")])
def test_paraviews_readers_open_the_series(module, name, dimensions, tmp_path):
    xdmf = pytest.importorskip("vtkmodules." + module)
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
    ccdx("run", write(tmp_path, labelled_case(dimensions)), "--output", tmp_path / "out")
    folder = (tmp_path / "out").rename(tmp_path / "moved")
    reader = getattr(xdmf, name)()
    reader.SetFileName(str(folder / "solution.xdmf"))
    reader.UpdateInformation()
    assert reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) == approx((0, 1e-5, 2e-5))
    for time, file in [(2e-5, 2), (0, 0)]:
        reader.UpdateTimeStep(time)
        grid = reader.GetOutputDataObject(0)
        u = grid.GetPointData().GetArray("u")
        values = [u.GetValue(k) for k in range(grid.GetNumberOfPoints())]
        assert values == list(read(snapshots(folder)[file])["u"].flat)
    assert list(grid.GetDimensions()) == (POINTS[:dimensions] + [1, 1])[:3]
    assert values == [np.dot(grid.GetPoint(k), [1, 10, 100]) for k in range(len(values))]


def test_a_snapshot_holds_a_case_that_runs_again(tmp_path):
    first = result("run", write(tmp_path, EXAMPLE), "--points", "9x8", "--re", 3, "--closure",
                   "sixth", "--steps", 30, "--output", tmp_path / "out")
    again = result("run", write(tmp_path, read(snapshots(tmp_path / "out")[1])["case"]))
    assert all(first[key] == again[key] for key in ["points", "nu", "closure", "steps", "energy"])


@pytest.mark.parametrize("dt, steps", [(0.001, 100), (0.003, 34)])
def test_output_times_are_exact_and_leave_no_sliver(dt, steps, tmp_path):
    text = edited("end = 1 ", "end = 3 ", ccdx("cases", "sine-1d").stdout) + "every = 0.1\n"
    ccdx("run", write(tmp_path, text), "--points", 17, "--dt", dt, "--output", tmp_path)
    found = [(file["t"], file["step"]) for file in map(read, snapshots(tmp_path))]
    assert found == [(k / 10, k * steps) for k in range(31)]
    assert [(row["time"], row["step"]) for row in history(tmp_path)] == found
    assert len(list(tmp_path.glob("snapshot-*.png"))) == 31


def test_the_end_gets_a_snapshot_between_output_times(tmp_path):
    ccdx("run", write(tmp_path, EXAMPLE), "--t-end", 0.25, "--output", tmp_path)
    assert [row["time"] for row in history(tmp_path)] == [0, 0.1, 0.2, 0.25]


def test_history_and_the_order_of_probes(tmp_path):
    text = edited("[initial]", "[exact]", edited("[boundary]\nu = 0\nv = 0\n", ""))
    path = write(tmp_path, text + "probes = (-0.97, 6.2), (1/3, 0.05), (1, 2*pi)\n")
    misses = []
    for points in ["17x16", "33x32"]:
        ccdx("run", path, "--points", points, "--t-end", 0, "--output", tmp_path / points)
        (row,) = history(tmp_path / points)
        assert (row["energy"], row["u_min"], row["u_max"]) == approx((np.pi / 2, -1, 1))
        assert row["u_error"] == row["v_probe2"] == 0
        misses.append(max(abs(row[f"u_probe{k + 1}"] + np.sin(np.pi * x) * np.cos(y))
                          for k, (x, y) in enumerate([(-0.97, 6.2), (1 / 3, 0.05), (1, 0)])))
    assert misses[1] < misses[0] / 2**6 < 1e-6


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_pictures_show_the_field_and_labels(dimensions, tmp_path):
    ccdx("run", write(tmp_path, labelled_case(dimensions)), "--output", tmp_path)
    pixels = np.asarray(Image.open(tmp_path / "snapshot-000000.png")).astype(int)
    assert (pixels[10:34].max(axis=2) < 120).sum() > 200  # the title's ink
    rows, columns = np.nonzero(pixels.max(axis=2) - pixels.min(axis=2) > 60)
    if dimensions == 1:
        assert np.corrcoef(rows, columns)[0, 1] < -0.99  # a rising line
    else:
        top, left = rows.min(), columns.min()
        green = pixels[top + 5:top + 200, left + 20, 1]
        assert green[0] > green[-1]  # values rise with y, which points up


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_joins_a_series(engine, tmp_path):
    ccdx("run", write(tmp_path, EXAMPLE), "--points", 16, "--every", 0.15, "--output", tmp_path)
    with xarray.open_mfdataset(str(tmp_path / "snapshot-*.h5"), combine="nested", concat_dim="t",
                               engine=engine) as data:
        assert data.u.dims == ("t", "y", "x") and data.t.values.tolist() == [0, 0.15, 0.3]
        assert abs(data.u[0] + np.sin(np.pi * data.x) * np.cos(data.y)).max() < 1e-15


def colours(path):
    return np.asarray(Image.open(path)).astype(int)


@pytest.mark.parametrize("forcing", ["", "[forcing]\nv = 3sin(pi x)\n"])
def test_frames_share_their_colour_scale(forcing, tmp_path):
    ccdx("run", write(tmp_path, EXAMPLE + forcing), "--output", tmp_path)
    first, last = (colours(tmp_path / f"snapshot-00000{k}.png") for k in (0, 3))
    assert np.array_equal(first[60:, -100:], last[60:, -100:])  # the bar of v, and its numbers
    assert first[60:, 90:240].std() > 1.1 * last[60:, 90:240].std()  # u decays


def test_the_space_time_picture_sees_between_snapshots(tmp_path):
    text = ("[grid]\npoints = 64\nx = 0, 1\nperiodic = x\n[equation]\nnu = 0.002\n[initial]\n"
            "u = 1 + 0.01cos(2pi x)\n[time]\nend = 1\n")
    ccdx("run", write(tmp_path, text), "--output", tmp_path)
    halfway = colours(tmp_path / "space-time.png")[272, 80:770, 0]
    assert abs(halfway.argmax() + 4 - 350) < 15


def test_no_slice_is_blank(tmp_path):
    ccdx("run", "cole-hopf-3d", "--t-end", 0, "--output", tmp_path)
    pixels = colours(tmp_path / "snapshot-000000.png")
    for row, column in np.ndindex(3, 3):
        assert pixels[80 + 332 * row:, 84 + 340 * column:][:230, :230].std(axis=(0, 1)).max() > 15


def test_results_are_replaced_only_by_force(tmp_path):
    path, folder = write(tmp_path, EXAMPLE), tmp_path / "out"
    ccdx("run", path, "--output", folder)
    write(folder, "mine", "notes.txt")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert "--force" in refusal("run", path, "--output", folder)
    refusal("run", path, "--points", 2, "--output", folder, "--force")
    assert before == {file: file.read_bytes() for file in folder.iterdir()}
    ccdx("run", path, "--t-end", 0.1, "--output", folder, "--force")
    assert len(snapshots(folder)) == len(history(folder)) == 2 and (folder / "notes.txt").exists()
    assert "folder" in refusal("run", path, "--output", path)


def test_a_blow_up_keeps_the_last_good_snapshot(tmp_path):
    text = edited("every = 0.1", "every = 0.05")
    ccdx("run", write(tmp_path, text), "--t-end", 9, "--dt", 0.05, "--output", tmp_path, status=1)
    files = snapshots(tmp_path)
    assert 1 < len(files) == len(history(tmp_path)) < 100
    assert np.isfinite(read(files[-1])["u"]).all()


@pytest.mark.parametrize("limit", [1100, 3000, 9000, 20000])
def test_a_full_disk_leaves_only_whole_files(limit, tmp_path):
    path, folder = write(tmp_path, EXAMPLE), tmp_path / "out"
    ccdx("run", path, "--t-end", 0.1, "--output", folder)
    done = ccdx("resume", folder, "--t-end", 0.3, status=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert done.stderr.count("\n") == 1 and "cannot write" in done.stderr
    assert not list(folder.glob(".*"))
    ccdx("resume", folder, "--t-end", 0.3)
    assert [row["time"] for row in history(folder)] == [0, 0.1, 0.2, 0.3]
