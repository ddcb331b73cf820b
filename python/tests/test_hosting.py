"""The package among threads, processes and signals."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from build123d import Box

import qfiga
from parts import bar, ends
from problems import ENERGY, ROOT, pulled

BRACKET = ROOT / "models/bracket_stress.toml"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def solve(length):
    shape = Box(length, 10, 5)
    return qfiga.run(pulled(*ends(shape)), shape, cells=2)


def energies(results):
    return [result.summary["strain_energy"] for result in results]


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout


def kernels():
    """The ids of this process's children that run the kernel."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            _, name, _, parent, *_ = (folder / "stat").read_text().split()
        except OSError:
            continue
        if (name, parent) == ("(qfiga-kernel)", str(os.getpid())):
            found.append(int(folder.name))
    return found


def test_progress_comes_on_the_callers_thread():
    news = []
    shape = bar()
    qfiga.run(pulled(*ends(shape)), shape, cells=2, progress=lambda own: news.append((own, threading.get_ident())))
    assert {thread for _, thread in news} == {threading.get_ident()}
    assert {"read", "slice", "solve", "step"} <= {own.stage for own, _ in news}
    assert [own.quantity for own, _ in news if own.stage == "step"] == pytest.approx([ENERGY])


@pytest.mark.parametrize("stage", ["read", "slice", "integrate", "solve", "estimate"])
def test_ctrl_c_stops_a_solve_and_leaves_no_files(stage, tmp_path):
    def press(news):
        if news.stage == stage:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        qfiga.run(BRACKET, tolerance=1e-4, out=tmp_path / "out", progress=press)
    assert energies([solve(40)]) == pytest.approx([ENERGY])
    assert not list(tmp_path.iterdir())


def test_another_thread_runs_during_a_solve_and_its_signal_stops_that():
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        qfiga.run(BRACKET, tolerance=1e-4)


def test_threads_get_their_own_results():
    lengths = range(20, 36)
    with ThreadPoolExecutor(4) as pool:
        assert energies(pool.map(solve, lengths)) == pytest.approx([ENERGY * own / 40 for own in lengths])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_solve_after_their_parent_has(method):
    solve(40)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert energies(pool.map_async(solve, [20, 80]).get(120)) == pytest.approx([ENERGY / 2, 2 * ENERGY])
        with pytest.raises(qfiga.InputError, match="no such file"):
            pool.apply_async(qfiga.info, ["none.step"]).get(120)
    assert energies([solve(40)]) == pytest.approx([ENERGY])


@pytest.mark.parametrize("modules", ["qfiga, OCP", "OCP, qfiga"])
def test_either_may_be_imported_first_even_with_global_symbols(modules):
    script = f"""import os, sys
sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
import {modules}
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
print(qfiga.info(BRepPrimAPI_MakeBox(2, 3, 4).Shape())["volume"])"""
    assert float(python(script)) == pytest.approx(24)


def test_files_need_no_other_package():
    script = f"""import sys, qfiga
qfiga.run({str(ROOT / "models/beam.step")!r}, cells=4)
print(*{{"OCP", "build123d", "cadquery", "numpy", "pyvista", "scipy"}} & set(sys.modules))"""
    assert python(script).split() == []


@on_linux
def test_a_kernel_is_kept_and_one_that_died_is_replaced():
    solve(40)
    for kernel in kernels():
        os.kill(kernel, signal.SIGKILL)
        os.waitid(os.P_PID, kernel, os.WEXITED | os.WNOWAIT)
    solve(40)
    (kept,) = kernels()
    assert energies([solve(40)]) == pytest.approx([ENERGY])
    assert kernels() == [kept]


def test_a_file_is_read_alike_whatever_came_before():
    paths = [ROOT / "tests/fixtures" / name for name in ("inches.step", "cone.step", "peg.igs", "mirrored.brep")]
    alone = [float(python(f"import qfiga; print(qfiga.info({str(path)!r})['volume'])")) for path in paths]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert [qfiga.info(path)["volume"] for path in paths * 2] == alone * 2


@on_linux
def test_a_thousand_runs_leave_nothing_behind(tmp_path, monkeypatch):
    def holdings():
        return len(kernels()), len(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task"))

    def megabytes():
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6

    def repeat(count):
        for _ in range(count):
            qfiga.run(shape, cells=1).at([1, 1, 1])

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    shape = bar()
    repeat(100)
    before = holdings()
    memory = megabytes()
    repeat(1000)
    assert all(now <= then for now, then in zip(holdings(), before, strict=True))
    assert megabytes() < memory + 10
    assert not list(tmp_path.iterdir())
