import subprocess
import sys
from pathlib import Path

from tests.cli.running import write_shuttle


def test_a_script_written_against_the_first_release_runs(tmp_path):
    write_shuttle(tmp_path / "shuttle")
    script = Path(__file__).with_name("released_script.py")
    finished = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("done\n", "")
