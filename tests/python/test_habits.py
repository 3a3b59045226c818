"""What Python programs expect of a library."""
import copy
import pickle
import subprocess
import sys
from pathlib import Path

import ccdx
import numpy as np
import pandas
import pytest
import threadpoolctl

X = np.arange(64) / 64
WAVE = np.sin(2 * np.pi * X)


def push(t, x):
    return np.cos(3 * t) * np.sin(2 * np.pi * x)


@pytest.mark.parametrize("tolerance", [None, 1e-7])
@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy,
                                  lambda s: pickle.loads(pickle.dumps(s))])
def test_a_copy_is_independent_and_keeps_every_bit(twin, tolerance):
    solver = ccdx.Burgers(WAVE, (0, 1), 0.1, periodic=True, forcing=push, tolerance=tolerance)
    solver.advance(0.1)
    other = twin(solver)
    end = solver.advance(0.2)
    assert other.t == 0.1 and np.array_equal(other.advance(0.2), end)
    assert (other.steps, other.stages) == (solver.steps, solver.stages)
    plan = ccdx.Plan(64, X**1.5 + X, threads=2)
    assert np.array_equal(twin(plan)(WAVE), plan(WAVE))


def test_large_steps_go_on_in_a_copy():
    x, y = np.ix_(X, X)
    fields = [0.1 * np.sin(2 * np.pi * (x + y)), 0.1 * np.cos(2 * np.pi * x) + 0 * y]
    solver = ccdx.Burgers(fields, [(0, 1)] * 2, 0.1, periodic=True, tolerance=1e-4)
    solver.advance(0.1)
    twin = pickle.loads(pickle.dumps(solver))
    assert np.array_equal(twin.advance(0.2), solver.advance(0.2))
    assert twin.stages == solver.stages > 8 * solver.steps


@pytest.mark.parametrize("options", [{}, {"tolerance": 1e-7}, {"tolerance": 1e-7, "dt": 1}])
def test_a_late_pulse_is_not_stepped_over(options):
    def pulse(t, x):
        return np.exp(-((t - 6.3) / 0.02)**2) / (0.02 * np.sqrt(np.pi))

    solver = ccdx.Burgers(np.zeros(8), (0, 100), 1e-6, periodic=True, forcing=pulse, **options)
    assert abs(solver.advance(10)[0] - 1).max() < (1e-6 if options else 1e-2)


def test_anything_with_an_array():
    class Wrapped:
        def __array__(self, dtype=None, copy=None):
            return WAVE

    for given in [pandas.Series(WAVE, index=X + 5), Wrapped(), [pandas.Series(WAVE, index=-X)]]:
        assert np.array_equal(ccdx.Burgers(given, (0, 1), 0.1, periodic=True).fields[0], WAVE)


def test_masked_values_inside_a_list_are_refused():
    holed = np.ma.masked_equal(np.arange(9.0), 3)
    for given in [[holed, holed], list(holed), [[list(holed)]]]:
        with pytest.raises(ValueError, match="masked"):
            ccdx.derivatives(given, 1)
    with pytest.raises(ValueError, match="masked"):
        ccdx.Burgers(list(holed), (0, 1), 0.1)


def test_an_empty_batch_gives_an_empty_result():
    assert ccdx.derivatives(np.zeros((0, 9), "f4"), 1)[1].shape == (0, 9)
    assert ccdx.gradient(np.zeros((9, 0, 3)), axis=0).shape == (9, 0, 3)
    assert ccdx.solve(np.zeros((0, 9)), (0, 1), 0.1, [1, 2]).shape == (0, 2, 9)


@pytest.mark.parametrize("shape", [(42, 41, 40), (7, 300, 260), (70000,)])
def test_callables_see_the_whole_grid_and_whole_walls(shape):
    rank, calls = len(shape), []
    force = 1e-3 * np.indices(shape)[-1] / shape[-1]

    def wall(t, *at):
        calls.append(np.broadcast(*at).shape)
        return [t * 1e-3 * at[-1]] * rank

    box = [(0, 1e3)] * (rank - 1) + [(0, 1 - 1 / shape[-1])]
    solver = ccdx.Burgers([0 * force] * rank, box, 0, boundary=wall, dt=1e-4,
                          forcing=lambda t, *at: [force] * rank)
    assert abs(solver.advance(1e-4)[0] - 1e-4 * force).max() < 1e-15
    assert calls == [shape[:a] + (1,) + shape[a + 1:] for a in range(rank) for _ in "ab"]


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True,
                          timeout=120).stdout.split()


def test_the_thread_count_follows_threadpoolctl_at_each_call():
    assert threadpoolctl.threadpool_info()
    before, limited, free, asked = map(int, python("""if True:
        import os, ccdx, numpy as np, threadpoolctl
        count = lambda: print(len(os.listdir("/proc/self/task")))
        u = np.ones((900, 900))
        count()
        with threadpoolctl.threadpool_limits(1):
            ccdx.derivatives(u, 1), ccdx.Burgers([u, u], [(0, 1)] * 2, 0.1).advance(0)
            count()
        with threadpoolctl.threadpool_limits(2):
            ccdx.derivatives(u, 1)
            count()
        ccdx.laplacian(u, threads=5)
        count()"""))
    several = ccdx._core.count_threads(ccdx._inputs.context(None), True) > 1
    assert (limited, free, asked) == (before, before + several, before + 4)


@pytest.mark.parametrize("parent, child", [("derive", "other"), ("other", "derive"),
                                           ("derive", "derive")])
def test_a_fork_beside_another_user_of_openmp(parent, child):
    assert python(f"""if True:
        import ctypes, os, signal, time, numpy as np
        def other():
            ctypes.CDLL("libgomp.so.1").GOMP_parallel(ctypes.CDLL(None).getpid, None, 3, 0)
        def derive():
            import ccdx
            ccdx.derivatives(np.ones((500, 500)), 0.1, threads=3)
        {parent}()
        if os.fork() == 0:
            signal.alarm(30)
            for _ in range(200):  # on a busy machine, the calling thread works alone for a while
                {child}()
                if len(os.listdir("/proc/self/task")) >= 3:
                    break
                time.sleep(0.01)
            os._exit(len(os.listdir("/proc/self/task")) < 3)
        print(os.wait()[1])
        {child}()""") == ["0"]


def test_an_unresolved_shock_warns_once():
    solver = ccdx.Burgers(0.25 * np.sin(2 * np.pi * np.arange(256) / 256), (0, 1), 1e-4,
                          periodic=True)
    with pytest.warns(ccdx.ResolutionWarning) as caught:
        solver.advance(1)
    assert sum("points along x" in str(each.message) for each in caught) == 1
    solver.advance(1.1)
    fine = ccdx.Burgers(0.25 * np.sin(2 * np.pi * np.arange(4096) / 4096), (0, 1), 1e-4,
                        periodic=True)
    assert fine.advance(1)[0][127 * 16] == pytest.approx(0.248962, abs=1e-6)


def test_a_constant_or_decayed_field_does_not_warn():
    ccdx.Burgers(0.3 + 1e-16 * np.random.default_rng(1).random(99), (0, 1), 0.01,
                 periodic=True).advance(1)
    assert abs(ccdx.Burgers(WAVE[::2], (0, 1), 1, periodic=True).advance(3)[0]).max() < 1e-14


def test_noise_held_over_each_step_has_its_whole_variance():
    generator, dt = np.random.default_rng(4), 0.01
    held = np.zeros(20000)
    options = dict(periodic=True, dt=dt)
    with pytest.warns(ccdx.ResolutionWarning):
        afresh = ccdx.Burgers(held, (0, 1e9), 0, forcing=lambda t, x: generator.standard_normal(
            x.size) / dt**0.5, **options).advance(10 * dt)[0]
        solver = ccdx.Burgers(held, (0, 1e9), 0, forcing=lambda t, x: held, **options)
        for step in range(10):
            held[:] = generator.standard_normal(held.size) / dt**0.5
            solver.advance((step + 1) * dt)
    assert (afresh.var(), solver.fields[0].var()) == pytest.approx((0.05, 0.1), rel=0.05)


def test_pickles_of_release_1_2_go_on():
    stored = pickle.loads((Path(__file__).parent / "data" / "release-1.2.pickle").read_bytes())
    solver, plan = pickle.loads(stored["solver and plan"])
    (u,) = solver.advance(0.2)
    assert abs(u - stored["u at t = 0.2"]).max() < 1e-13
    assert abs(plan(u)[0] - stored["its slope"]).max() < 1e-12
