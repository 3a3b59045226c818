import shutil
import signal
import subprocess
import time
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import spectral
import xarray
from pytest import approx
from support import CCDX, ccdx, edited, read, refusal, result, snapshots, write

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
RANDOM = """\
[grid]
points = 96
x = 0, 2
periodic = x
[constants]
A = uniform(0.5, 1)
drift = normal(0, 0.1)
[equation]
nu = loguniform(0.02, 0.2)
[initial]
u = drift + A grf(600, 5, 4)
[time]
end = 0.2
[output]
every = 0.1
"""
PLANE = edited("periodic = x", "y = 0, 1\nperiodic = x", edited(
    "[time]", "v = grf(600, 5, 4)\n[boundary]\nu = drift\nv = 0\n[time]",
    edited("96", "32x25", RANDOM)))
FROM_ARRAY = edited("drift + A grf(600, 5, 4)", "many.npy",
                    edited("A = uniform(0.5, 1)\ndrift = normal(0, 0.1)\n", "", RANDOM))


def make(folder, text, samples, *flags):
    ccdx("dataset", write(folder, text), "--samples", samples, "--output", folder / "set.h5",
         "--force", *flags)
    return read(folder / "set.h5")


@pytest.mark.parametrize("text, flags",
                         [(RANDOM, []), (RANDOM, ["--tolerance", 1e-6]), (PLANE, [])],
                         ids=["explicit", "implicit", "plane"])
def test_a_sample_depends_on_its_seed_and_number_alone(text, flags, tmp_path):
    many = make(tmp_path, text, 19, "--seed", 7, "--threads", 2, *flags)
    few = make(tmp_path, text, 11, "--seed", 7, "--threads", 3, *flags)
    assert np.array_equal(many["u"][:11], few["u"]) and np.array_equal(many["nu"][:11], few["nu"])
    assert len(set(many["u"][:, 0].reshape(19, -1)[:, 40])) == 19
    assert not np.isin(make(tmp_path, text, 2, "--seed", 8)["nu"], many["nu"]).any()
    run = ["run", tmp_path / "case.ini", "--seed", 7, "--sample", 10, *flags]
    ccdx(*run, "--t-end", 0.1, "--output", tmp_path / "one")
    ccdx("resume", tmp_path / "one", "--t-end", 0.2)
    assert np.array_equal([read(file)["u"] for file in snapshots(tmp_path / "one")], many["u"][10])


def test_xarray_opens_the_file(tmp_path):
    whole = make(tmp_path, PLANE, 3, "--seed", 5)
    make(tmp_path, PLANE, 3, "--seed", 5, "--stride", 4, "--float32")
    with xarray.open_dataset(tmp_path / "set.h5") as data:
        assert data.v.dims == ("sample", "t", "y", "x") and data.v.dtype == "f4"
        assert np.array_equal(data.v, whole["v"][:, :, ::4, ::4].astype("f4"))
        assert data.t.values.tolist() == [0, 0.1, 0.2] and np.array_equal(data.x, whole["x"][::4])
        assert data.A.dims == ("sample",) and data.seed == 5 and "grf(600" in data.case
        assert data.ccdx_version == result("info")["version"]


def test_the_laws_of_the_constants(tmp_path):
    data = make(tmp_path, edited("96", "8", RANDOM), 2000, "--t-end", 0)
    assert (data["A"].min(), data["A"].mean(), data["A"].max()) == approx((0.5, 0.75, 1), abs=0.01)
    assert (data["drift"].mean(), data["drift"].std()) == approx((0, 0.1), abs=0.006)
    assert np.median(data["nu"]) == approx(np.sqrt(0.02 * 0.2), rel=0.08)
    assert abs(np.corrcoef(data["A"], data["drift"])[0, 1]) < 0.08


def sine_modes(values):
    intervals = values.shape[-1] - 1
    angles = np.pi * np.outer(np.arange(intervals + 1), np.arange(1, 9)) / intervals
    return values @ np.sin(angles) / intervals


def test_grids_share_their_modes(tmp_path):
    # 67 and 2 * 131 have large prime factors, which the transform treats apart.
    a, b = (make(tmp_path, PLANE, 2, "--points", points, "--t-end", 0)["v"][:, 0]
            for points in ["32x25", "67x132"])
    a, b = (sine_modes(np.fft.rfft(v, norm="forward")[..., :15].swapaxes(1, 2)) for v in (a, b))
    assert abs(a - b).max() < 1e-15 < 1e-3 < abs(a).max()


def test_the_variance_of_the_sines_between_walls(tmp_path):
    text = edited("periodic = x", "[boundary]\nu = 0", edited("drift + A ", "", RANDOM))
    u = make(tmp_path, text, 1500, "--points", 33, "--t-end", 0)["u"][:, 0]
    expected = 600**2 * ((np.pi * np.arange(1, 9) / 2)**2 + 25)**-4.0
    assert (2 * sine_modes(u)).var(axis=0) == approx(expected, rel=0.15) and not u[:, [0, -1]].any()


# `sigma` is that of the public generator, in the unit box.
@pytest.mark.slow
@pytest.mark.parametrize("name, length, sigma, gamma, nu, steps, error", [
    ("fno", 2 * np.pi, 25, 2, 0.1, 400, 3e-6), ("pi-deeponet", 1, 625, 4, 0.01, 400, 1e-6),
    ("phycrnet", 1, 5 * 2**0.5, 2, 0.005, 200, 1e-5),
])
def test_published_recipes(name, length, sigma, gamma, nu, steps, error, tmp_path):
    text = (EXAMPLES / f"{name}.ini").read_text()
    data = make(tmp_path, text, 2)
    assert (data["status"] == 1).all()
    assert len(data["t"]) == {"f": 2, "i": 101, "h": 11}[name.lstrip("p")[0]]
    fields = np.array([data[c][1] for c in "uv" if c in data])
    miss = abs(spectral.solve(fields[:, 0], nu / length, 1 / length, steps) - fields[:, -1]).max()
    assert miss < error * abs(fields[:, 0]).max()

    rank = len(fields)
    u = make(tmp_path, text, 1200, "--points", 16, "--t-end", 0)["u"][:, 0]
    power = (abs(np.fft.fftn(u, axes=range(1, rank + 1), norm="forward"))**2).mean(axis=0)
    squares = sum((2 * np.pi * k)**2 for k in np.ix_(*[np.arange(-7, 8)] * rank))
    expected = np.where(squares > 0, sigma**2 * (squares + 25)**-float(gamma), 0)
    assert np.fft.fftshift(power)[(slice(1, None),) * rank] == approx(expected, rel=0.13, abs=1e-30)


def rms(values):
    return np.sqrt((values**2).mean())


@pytest.mark.slow
def test_the_statistics_of_the_published_files(tmp_path):
    fno = make(tmp_path, (EXAMPLES / "fno.ini").read_text(), 1000, "--points", 128)
    assert rms(fno["u"][:, 1]) == approx(0.49, abs=0.02)
    text = (EXAMPLES / "phycrnet.ini").read_text()
    assert rms(make(tmp_path, text, 500, "--points", 32, "--t-end", 0)["v"]) == approx(0.307, 0.03)


@pytest.mark.slow
def test_the_recipe_of_pdebench(tmp_path):
    text = (EXAMPLES / "pdebench.ini").read_text()
    data = make(tmp_path, text, 2, "--t-end", 0.5)
    assert (data["status"] == 1).all() and data["x"][0] == 1 / 2048
    solved = spectral.solve(data["u"][:1, 0], 0.01 / np.pi, 0.5, 2000)
    assert abs(solved - data["u"][:1, -1]).max() < 2e-5
    data = make(tmp_path, text, 3000, "--points", 32, "--t-end", 0)
    assert (data["folded"].mean(), data["windowed"].mean()) == approx((0.1, 0.1), abs=0.02)
    assert np.bincount(data["first"].astype(int)) == approx([0] + [750] * 4, rel=0.1)
    plain = (data["folded"] == 0) & (data["windowed"] == 0)
    modes = abs(np.fft.rfft(data["u"][plain, 0]))[:, 1:] > 1e-9
    for found, a, b in zip(modes, data["first"][plain], data["second"][plain]):
        assert set(np.flatnonzero(found) + 1) == ({2 * a} if a == b else {a, b})
    assert rms(data["u"][plain, 0]) == approx(np.sqrt(4 / 6), rel=0.03)


def test_each_term_of_a_sum_has_its_own_draws(tmp_path):
    def amplitudes(terms):
        text = edited("drift + A grf(600, 5, 4)",
                      f"drift + A sum(normal(0, 1) cos(j pi x) for j in range(1, {terms}))", RANDOM)
        data = make(tmp_path, text, 400, "--t-end", 0)
        return np.fft.rfft(data["u"][:, 0]).real[:, 1:4] / 48 / data["A"][:, None]

    assert np.cov(amplitudes(4).T) == approx(np.eye(3), abs=0.2)
    assert amplitudes(7) == approx(amplitudes(4), abs=1e-13)


def test_samples_from_an_array(tmp_path):
    x = np.arange(96) / 48
    given = np.array([np.sin(np.pi * x + k) for k in range(5)])
    given[3, 7] = np.nan
    np.save(tmp_path / "many.npy", given)
    data = make(tmp_path, FROM_ARRAY, 5)
    assert data["status"].tolist() == [1, 1, 1, 3, 1] and np.array_equal(data["u"][4, 0], given[4])
    assert "--sample" not in refusal("run", tmp_path / "case.ini", "--sample", 5)
    assert "holds 5 samples" in refusal("dataset", tmp_path / "case.ini", "--samples", 6,
                                        "--output", tmp_path / "more.h5")


def test_flagged_samples_are_counted_and_do_not_stop_the_rest(tmp_path):
    text = edited("loguniform(0.02, 0.2)", "uniform(-0.01, 0.1)",
                  edited("A = uniform(0.5, 1)", "A = 3", RANDOM))
    summary = result("dataset", write(tmp_path, text), "--samples", 40, "--t-end", 0.5, "--output",
                     tmp_path / "set.h5")
    data = read(tmp_path / "set.h5")
    counts = np.bincount(data["status"])
    assert counts[0] == 0 and counts[1:].all() and len(summary["warnings"]) == 2
    assert [summary["unresolved"], summary["failed"]] == counts[2:].tolist()
    assert np.array_equal(np.isnan(data["u"][:, -1, 0]), data["status"] == 3)


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_file(tmp_path):
    command = ["dataset", write(tmp_path, RANDOM), "--samples", 300, "--points", 512, "--output"]
    ccdx(*command, tmp_path / "whole.h5")
    for number, seconds in [(signal.SIGTERM, 0.1), (signal.SIGKILL, 1.3), (signal.SIGKILL, 0.05)]:
        process = subprocess.Popen([CCDX, *map(str, command), tmp_path / "broken.h5"],
                                   stderr=subprocess.DEVNULL)
        while not (tmp_path / "broken.h5").exists():
            time.sleep(0.005)
        time.sleep(seconds)
        process.send_signal(number)
        assert process.wait() != 0 or number == signal.SIGKILL
    assert result(*command, tmp_path / "broken.h5")["solved"] < 300
    assert (tmp_path / "whole.h5").read_bytes() == (tmp_path / "broken.h5").read_bytes()


def test_bad_input_is_refused_before_any_work(tmp_path):
    make(tmp_path, RANDOM, 2)
    path, before = tmp_path / "case.ini", (tmp_path / "set.h5").read_bytes()
    command = ["dataset", path, "--output", tmp_path / "set.h5", "--samples"]
    for flags, words in [([2, "--seed", 1], "another seed"), ([1], "has 2 samples already"),
                         ([2, "--t-end", 1], "another case"), ([2, "--stride", 5], "must divide"),
                         ([2 * 10**9, "--points", 8192, "--force"], "GiB free"), ([0], "from 1"),
                         ([2, "--seed", 0.5], "whole"), ([2, "--tolerance", 0], "tolerance is 0"),
                         ([2, "--steps", 1, "--tolerance", 1e-6], "give one"),
                         ([2, "--t-end", "A"], "same for every sample")]:
        assert words in refusal(*command, *flags)
    with h5py.File(tmp_path / "set.h5"):
        assert "in use" in refusal(*command, 2)
    assert "already whole" in ccdx(*command, 2).stdout
    assert (tmp_path / "set.h5").read_bytes() == before
    assert "--samples" in refusal(*command[:-1])


def test_letter_case_changes_no_draw_but_tells_names_apart(tmp_path):
    plain = make(tmp_path, RANDOM, 3)
    other = make(tmp_path, edited("drift =", "b = uniform(0, 1)\n"
                                  "B = uniform(0, 1)\nDRIFT =", RANDOM), 3)
    assert np.array_equal(plain["drift"], other["DRIFT"]) and (other["b"] != other["B"]).all()


@pytest.mark.parametrize("state", ["whole", "unfinished"])
def test_a_stored_data_set_of_format_1_goes_on(state, tmp_path):
    data = Path(__file__).parent / "data"
    made = shutil.copy(data / f"data-set-1-{state}.h5", tmp_path / "set.h5")
    pending = (read(made)["status"] == 0).sum()
    assert (pending > 0) == (state == "unfinished")
    told = result("dataset", data / "data-set-1.ini", "--samples", 4, "--output", made)
    ours, stored = read(made), read(data / "data-set-1-whole.h5")
    assert told["solved"] == pending
    assert all(abs(ours[name] - stored[name]).max() < 1e-12 for name in ["u", "v", "a", "status"])
    ccdx("dataset", data / "data-set-1.ini", "--samples", 7, "--output", made)
    ccdx("dataset", data / "data-set-1.ini", "--samples", 7, "--output", tmp_path / "new.h5")
    assert np.array_equal(read(made)["u"][:4], ours["u"])
    assert abs(read(made)["u"] - read(tmp_path / "new.h5")["u"]).max() < 1e-12


@pytest.mark.parametrize("text, flags", [(RANDOM, []), (PLANE, ["--float32", "--stride", 2])],
                         ids=["line", "plane"])
def test_more_samples_extend_a_file(text, flags, tmp_path):
    whole = make(tmp_path, text, 13, *flags)
    make(tmp_path, text, 5, *flags)
    with h5py.File(tmp_path / "set.h5", "r+") as file:
        file["labels"], file.attrs["remark"] = [1, 2], "mine"
    (tmp_path / "link.h5").symlink_to("set.h5")
    told = result("dataset", tmp_path / "case.ini", "--samples", 13, "--output",
                  tmp_path / "link.h5", *flags)
    grown = read(tmp_path / "set.h5")
    assert told["solved"] == 8 and all(np.array_equal(whole[key], grown[key]) for key in whole)
    assert (grown["labels"].tolist(), grown["remark"]) == ([1, 2], "mine")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["case.ini", "link.h5", "set.h5"]


@pytest.mark.slow
def test_an_extension_may_be_killed(tmp_path):
    flags = ["--points", 4096, "--t-end", 0]
    whole = make(tmp_path, RANDOM, 700, *flags)
    make(tmp_path, RANDOM, 600, *flags)
    command = ["dataset", tmp_path / "case.ini", "--samples", 700, "--output", tmp_path / "set.h5"]
    for seconds in np.arange(0.01, 0.2, 0.015):
        process = subprocess.Popen([CCDX, *map(str, command + flags)], stdout=subprocess.DEVNULL)
        time.sleep(seconds)
        process.kill()
        process.wait()
        assert np.array_equal(read(tmp_path / "set.h5")["u"][:600], whole["u"][:600])
    ccdx(*command, *flags)
    assert np.array_equal(read(tmp_path / "set.h5")["u"], whole["u"])


@pytest.mark.parametrize("with_digest", [True, False])
def test_an_input_that_has_changed_is_not_mixed_in(with_digest, tmp_path):
    given = np.array([np.sin(np.pi * np.arange(96) / 48 + k) for k in range(5)])
    np.save(tmp_path / "many.npy", given[:3])
    assert make(tmp_path, FROM_ARRAY, 3)["crc32_u"] == zlib.crc32(given[:3])
    if not with_digest:
        with h5py.File(tmp_path / "set.h5", "r+") as file:
            del file.attrs["crc32_u"]
    command = ["dataset", tmp_path / "case.ini", "--output", tmp_path / "set.h5", "--samples"]
    np.save(tmp_path / "many.npy", given + 1e-9 * (np.arange(5) == 2)[:, None])
    assert all("other values of" in refusal(*command, samples) for samples in (3, 5))
    np.save(tmp_path / "many.npy", np.asfortranarray(given))
    assert result(*command, 5)["solved"] == 2


def test_constants_that_would_share_a_name_are_refused(tmp_path):
    text = edited("drift +", "u + constants_u + drift +",
                  edited("[equation]", "u = 1\nconstants_u = 2\n[equation]", RANDOM))
    assert "u and constants_u would both be stored as constants_u" in refusal(
        "dataset", write(tmp_path, text), "--samples", 2, "--output", tmp_path / "set.h5")


def test_a_grid_that_is_too_large_is_refused_before_the_draws(tmp_path):
    assert "GiB of memory" in refusal("run", write(tmp_path, RANDOM), "--points", 3e9,
                                      "--tolerance", 1e-6)


def test_floats_do_not_spoil_a_sample_in_silence(tmp_path):
    def stored(rate, start):
        text = ("[grid]\npoints = 32\nx = 0, 2*pi\nperiodic = x\n[constants]\n"
                f"r = uniform(8, 10)\n[equation]\nu_t = 0.1*u_xx + {rate}*r*u\n"
                f"[initial]\nu = {start}\n[time]\nend = 10")
        told = result("dataset", write(tmp_path, text), "--samples", 6, "--float32", "--force",
                      "--output", tmp_path / "set.h5", "--tolerance", 1e-6 if rate else 1e-10)
        assert all("leave out --float32" in warning for warning in told["warnings"])
        return read(tmp_path / "set.h5")

    data = stored(1, "1 + 0.1*sin(x)")
    too_large = 10 * data["r"] > np.log(np.finfo("f4").max)
    assert 0 < too_large.sum() < 6 and np.array_equal(data["status"], 1 + 2 * too_large)
    assert np.isnan(data["u"][too_large, 1]).all() and not np.isinf(data["u"]).any()
    for start, status in [("1e5 + sin(x)", 2), ("1e-44*sin(x)", 2), ("300 + sin(x)", 1), (0.1, 1),
                          (1e-50, 2)]:
        assert (stored(0, start)["status"] == status).all()
