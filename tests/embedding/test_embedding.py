"""Builds the examples the way a user would, against copies outside the checkout."""
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs" / "examples"
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "LD_LIBRARY_PATH"}
MPIRUN = ["mpirun.openmpi", "--allow-run-as-root", "--oversubscribe"]
# These routes test the packaging, and plain code compiles many times faster.
QUICK = {"CFLAGS": "-O0 -DKERNEL_NOT_INLINED", "CXXFLAGS": "-O0"}


def run(*command, cwd=None, **variables):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env={**ENVIRONMENT, **variables},
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed."""
    folder = tmp_path_factory.mktemp("git") / "ccdx"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", "build*", "bench-results"))
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c",
        "commit.gpgsign=false", "commit", "-qm", "Test", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def prefix(repository, tmp_path_factory):
    """Installed from a `meson dist` archive, whose source and build are then deleted."""
    work, prefix = tmp_path_factory.mktemp("dist"), tmp_path_factory.mktemp("prefix")
    run("meson", "setup", work / "dist", repository, "--auto-features=disabled")
    run("meson", "dist", "-C", work / "dist", "--no-tests", "--formats=gztar")
    (archive,) = (work / "dist" / "meson-dist").glob("*.tar.gz")
    with tarfile.open(archive) as file:
        file.extractall(work)
    (source,) = work.glob("ccdx-*")
    run("meson", "setup", work / "build", source, f"--prefix={prefix}", "--libdir=lib",
        "-Dtests=disabled", "-Dbenchmarks=disabled", **QUICK)
    run("meson", "install", "-C", work / "build")
    shutil.rmtree(work)
    return prefix


def flags(prefix, *arguments):
    return shlex.split(run("pkg-config", *arguments, PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig")))


@pytest.mark.parametrize("compiler, example, package", [
    ("cc -std=c11", "derivative.c", "ccdx"), ("cc -std=c99", "fisher.c", "ccdx"),
    ("cc", "text.c", "ccdx"), ("cc", "burgers.c", "ccdx-dense"),
    ("c++ -x c++", "derivative.c", "ccdx"),
    ("gfortran", "derivative.f90", "ccdx-fortran"),
])
def test_examples_build_with_pkg_config(compiler, example, package, prefix, tmp_path):
    run(*compiler.split(), "-Wall", "-Wextra", "-Wpedantic", "-Werror", EXAMPLES / example,
        *flags(prefix, "--cflags", "--libs", package), "-lm", f"-Wl,-rpath,{prefix}/lib",
        cwd=tmp_path)
    assert "largest error" in run(tmp_path / "a.out")


def test_the_mpi_example_and_the_installed_command_under_mpirun(prefix, tmp_path):
    run("cc", "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", EXAMPLES / "mpi.c",
        *flags(prefix, "--cflags", "--libs", "ccdx-mpi"), "-lm", f"-Wl,-rpath,{prefix}/lib",
        cwd=tmp_path)
    assert "3 ranks, largest error" in run(*MPIRUN, "-n", 3, tmp_path / "a.out")
    assert "2, in 2x1 boxes" in run(*MPIRUN, "-n", 2, prefix / "bin" / "ccdx", "run", "swirl-2d",
                                    "--points", "300x20", "--t-end", 1e-4)


def test_the_static_library(prefix, tmp_path):
    private = [flag for flag in flags(prefix, "--static", "--libs", "ccdx")
               if flag not in flags(prefix, "--static", "--libs", "hwloc") + ["-lccdx"]]
    run("cc", EXAMPLES / "burgers.c", f"-I{prefix}/include", prefix / "lib/libccdx.a", *private,
        "-lhwloc", "-lm", cwd=tmp_path)
    assert "largest error" in run(tmp_path / "a.out")


def test_the_installed_command(prefix):
    assert "speed-up" in run(prefix / "bin" / "ccdx", "compare", "swirl-2d")


def test_only_the_declared_functions_are_exported(prefix):
    headers = "".join(header.read_text() for header in (prefix / "include/ccdx").glob("*.h"))
    for library in ["libccdx.so.1", "libccdx-dense.so.1", "libccdx-mpi.so.1"]:
        path = prefix / "lib" / library
        names = [line.split()[-1] for line in run("nm", "-D", "--defined-only", path).splitlines()]
        assert names and all(name.startswith("ccdx_") and f"{name}(" in headers for name in names)
        assert f"soname: [{library}]" in run("readelf", "-d", path, LC_ALL="C")
    needed = run("nm", "-D", "--undefined-only", prefix / "lib/libccdx.so.1")
    names = {line.split()[-1].split("@")[0] for line in needed.splitlines()}
    assert not names & {"abort", "exit", "printf", "fprintf", "puts", "fwrite", "cblas_dgemm"}
    assert not any("MPI" in name for name in names)


def test_cmake(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.16)
        project(host C)
        find_package(PkgConfig REQUIRED)
        pkg_check_modules(ccdx REQUIRED IMPORTED_TARGET ccdx)
        add_executable(host "{EXAMPLES}/derivative.c")
        target_link_libraries(host PkgConfig::ccdx m)
        """)
    run("cmake", "-G", "Ninja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)
    assert "largest error" in run(tmp_path / "build" / "host")


def test_find_package_in_a_prefix_that_has_moved(prefix, tmp_path):
    moved = shutil.copytree(prefix, tmp_path / "moved", symlinks=True)
    run("cmake", "-G", "Ninja", "-S", EXAMPLES, "-B", "build", f"-DCMAKE_PREFIX_PATH={moved}",
        cwd=tmp_path)
    assert str(prefix) not in run("cmake", "--build", "build", "--verbose", cwd=tmp_path)
    for name in ["derivative-c", "derivative-fortran"]:
        assert "largest error" in run(tmp_path / "build" / name)
    assert "2 ranks, largest error" in run(*MPIRUN, "-n", 2, tmp_path / "build" / "mpi")


def test_the_fortran_module_with_long_integers(prefix, tmp_path):
    sources = [prefix / "include/ccdx/fortran" / f"ccdx{part}.f90"
               for part in ["_c", "_plans", "_solvers", ""]]
    run("gfortran", "-fdefault-integer-8", *sources, ROOT / "tests/fortran/test_module.f90",
        *flags(prefix, "--libs", "ccdx"), f"-Wl,-rpath,{prefix}/lib", cwd=tmp_path)
    run(tmp_path / "a.out")


def test_a_meson_subproject_from_a_git_url(repository, tmp_path):
    (tmp_path / "subprojects").mkdir()
    (tmp_path / "subprojects" / "ccdx.wrap").write_text(
        f"[wrap-git]\nurl = {repository.as_uri()}\nrevision = head\n"
        "[provide]\ndependency_names = ccdx\n")
    shutil.copy(EXAMPLES / "fisher.c", tmp_path)
    (tmp_path / "meson.build").write_text(
        "project('host', 'c')\nmath = meson.get_compiler('c').find_library('m')\n"
        "executable('host', 'fisher.c', dependencies: [dependency('ccdx'), math])\n")
    log = run("meson", "setup", "build", "--force-fallback-for=ccdx", cwd=tmp_path, **QUICK)
    assert not any(f"{name} found: YES" in log for name in ["openblas", "hdf5", "cmocka", "ompi-c"])
    run("ninja", "-C", "build", cwd=tmp_path)
    assert "largest error" in run(tmp_path / "build" / "host")


def install_with_pip(source, folder, *settings, **variables):
    """By way of a wheel, into a folder of its own."""
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    offline = ["--no-build-isolation", "--no-deps", "--no-index"]
    run(*pip, "wheel", *offline, *settings, source, cwd=folder, **QUICK, **variables)
    (wheel,) = folder.glob("*.whl")
    run(*pip, "install", *offline, "--target", folder / "site", wheel)
    return folder / "site"


def test_the_python_package_from_a_git_url_through_a_wheel(repository, tmp_path):
    site = install_with_pip(f"git+{repository.as_uri()}", tmp_path)
    outside = {"cwd": tmp_path, "PYTHONPATH": str(site)}
    assert (site / "ccdx" / "py.typed").exists()
    assert "largest error" in run(sys.executable, EXAMPLES / "swirl.py", **outside)
    assert {file.name for file in (ROOT / "src/python/ccdx").glob("*.py*")} <= set(
        os.listdir(site / "ccdx"))
    assert "speed-up" in run(site / "bin" / "ccdx", "compare", "swirl-2d", **outside)
    assert "2, in 2x1 boxes" in run(*MPIRUN, "-n", 2, site / "bin" / "ccdx", "run", "swirl-2d",
                                    "--points", "300x20", "--t-end", 1e-4, **outside)
    assert "('t', 'x')" in run(sys.executable, "-c",
                               "import ccdx; print(ccdx.run('fisher-1d').u.dims)", **outside)


def test_the_python_package_without_the_libraries_of_the_command(repository, tmp_path):
    search = run("pkg-config", "--variable", "pc_path", "pkg-config").strip().split(":")
    hidden = ("cairo", "sleef", "openblas", "ompi", "mpi")
    (tmp_path / "known").mkdir()
    for path in [path for folder in search[::-1] for path in Path(folder).glob("*.pc")]:
        if path.exists() and not path.name.startswith(hidden):
            shutil.copy(path, tmp_path / "known")
    site = install_with_pip(repository, tmp_path, PKG_CONFIG_LIBDIR=str(tmp_path / "known"),
                            CMAKE="false")
    outside = {**ENVIRONMENT, "PYTHONPATH": str(site)}
    assert "sleef" not in run("ldd", *site.glob("ccdx/_core*.so"))
    code = ("import ccdx; solver = ccdx.Solver('u_t = cos(t)', {'u': 0}, (0, 1), points=9, "
            "periodic=True); print(solver.advance(1)['u'][0])")
    assert run(sys.executable, "-c", code, cwd=tmp_path, **outside).startswith("0.84147")
    done = subprocess.run([site / "bin" / "ccdx", "cases"], env=outside, capture_output=True)
    assert done.returncode == 2 and b"for lack of cairo (libcairo2-dev)." in done.stderr
