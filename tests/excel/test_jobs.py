import subprocess
import sys
import threading

from mgsizer.excel.jobs import cancel_jobs, running_job


def test_cancel_prefers_the_active_workbook_and_stays_in_its_own_excel(temporary):
    active, background, elsewhere = (threading.Event() for _ in range(3))
    with running_job(1, "a.xlsx", active), running_job(1, "b.xlsx", background), running_job(2, "a.xlsx", elsewhere):
        assert cancel_jobs(1, "a.xlsx") == 1
        assert active.wait(30)
        assert not background.is_set()
        assert cancel_jobs(1, "unrelated.xlsx") == 2
        assert background.wait(30)
        assert not elsewhere.is_set()


def test_a_killed_job_blocks_nothing_and_is_cleared_away(temporary):
    script = (
        "import os, sys, tempfile, threading; from mgsizer.excel.jobs import running_job\n"
        "tempfile.tempdir = sys.argv[1]\n"
        "with running_job(1, 'a.xlsx', threading.Event()): os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, temporary], check=True)
    assert len(list(temporary.iterdir())) == 1
    with running_job(1, "a.xlsx", threading.Event()) as folder:
        assert list(temporary.iterdir()) == [folder]
