"""What the live page costs and how fresh it is, in Chromium, on the thesis's 177,300 rows.

    python -m benchmarks.live [DIR]

DIR is as in `benchmarks.analysis`, and is copied. A launch of more trials then runs in the copy, on
every core, while the page is closed, open and closed again. It needs Chromium and the `dev` extra.
Exits with 1 if a target is missed.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, Page, expect, sync_playwright

import sweep
from benchmarks.analysis import multiply, short_thesis
from cluster.cpus import given_cpus
from sweep.papers import grid_path

SECONDS = 44.0
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
NOTE_CHANGES = """() => {
    window.changes = [];
    const line = document.getElementById("line");
    const note = () => changes.push([Date.now() / 1000, line.textContent]);
    new MutationObserver(note).observe(line, { childList: true });
}"""


@contextmanager
def running(*arguments: str | Path) -> Iterator[psutil.Popen]:
    command = [sys.executable, "-m", "sweep", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def opened(browser: Browser, address: str) -> tuple[Page, float, float]:
    """The page, and the times at which it had its tables and its figures."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    page.goto(address)
    page.wait_for_selector("#settings tbody tr", timeout=120_000)
    tables = time.time()
    expect(page.locator("#parameters img")).to_be_visible(timeout=120_000)
    return page, tables, time.time()


def cpu_seconds(processes: list[psutil.Process]) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in processes if each.is_running())


def unwatched(viewer: list[psutil.Process]) -> float:
    """Stop the server and the browser for a while, and return when that began."""
    for process in viewer:
        process.suspend()
    start = time.time()
    time.sleep(SECONDS / 2)
    for process in viewer:
        process.resume()
    return start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        out = Path(folder, "thesis")
        if len(sys.argv) > 1:
            shutil.copytree(sys.argv[1], out)
        else:
            short_thesis(Path(folder, "short"))
            multiply(Path(folder, "short"), out, 25)
        size = sum(part.stat().st_size for part in out.glob("part-*"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        browser.new_page()
        started = time.time()
        with running("serve", out, "--port", "0") as server:
            address = re.findall(r"http://\S+", server.stdout.readline())[0]
            listening = time.time()
            page, tables, figures = opened(browser, address)
            before = server.io_counters().read_chars
            time.sleep(3)
            idle = (server.io_counters().read_chars - before) / 3
            viewer = psutil.Process().children(recursive=True)
            counted = [each for each in viewer if "run-driver" not in each.cmdline()]  # Playwright

            # The seed tells the new rows from the old.
            with running(
                "launch",
                grid_path("ds-pso"),
                "--out",
                out,
                "--set",
                "seed=1",
                "--set",
                "iterations=2000",
            ):
                expect(page.locator("#line")).to_contain_text("trials/s", timeout=120_000)
                time.sleep(5)
                earlier = unwatched(viewer)
                page.evaluate(NOTE_CHANGES)
                start, before = time.time(), server.io_counters().read_chars
                cpu = np.array([cpu_seconds([server]), cpu_seconds(counted)])
                time.sleep(SECONDS)
                spent = np.array([cpu_seconds([server]), cpu_seconds(counted)]) - cpu
                read = server.io_counters().read_chars - before
                changes = page.evaluate("changes")
                later = unwatched(viewer)
                time.sleep(3)
        new = sweep.load(out, columns=["finished_at"], where="seed=1")["finished_at"]

    ends = np.sort(new.astype("int64").to_numpy() / 1e6)
    watched = np.ptp(ends.searchsorted([start, start + SECONDS]))
    alone = sum(np.ptp(ends.searchsorted([at, at + SECONDS / 2])) for at in (earlier, later))
    counts = [(at, int(text.split()[0].replace(",", ""))) for at, text in changes]
    # Each count is shown until the next, and the first row that it lacks waits longest.
    waits = [at - ends[count] for (_, count), (at, _) in pairwise(counts[1:])]
    serving, both = 100 * spent / SECONDS / given_cpus()
    results = {
        "starting the server, s": (listening - started, None),
        "first view: tables, s": (tables - listening, 3),
        "first view: figures too, s": (figures - listening, None),
        "rows on disk, MB": (size / 1e6, None),
        "read while idle, MB/s": (idle / 1e6, 0.05),
        "read during a launch, MB/s": (read / SECONDS / 1e6, None),
        "a trial's end to the page, median s": (float(np.median(waits)), None),
        "a trial's end to the page, longest s": (max(waits), 10),
        "the server, % of the machine": (serving, None),
        "server and browser, % of the machine": (both, 5),
        "fewer trials with the page open, %": (100 * (1 - watched / alone), 5),
    }
    for name, (value, limit) in results.items():
        print(f"{name:40}{value:8.2f}" + (f"  (at most {limit})" if limit else ""))
    sys.exit(any(limit and value > limit for value, limit in results.values()))


if __name__ == "__main__":
    main()
