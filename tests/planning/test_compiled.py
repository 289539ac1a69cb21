import os
import subprocess
import sys

SCRIPT = """
from railplan.planning.solver.compiled import kernel, lean_kernel

@lean_kernel
def twice(number):
    return 2 * number

@kernel
def four_times(number):
    return twice(twice(number))

print(four_times(3), len(four_times.signatures))
"""


def test_kernels_are_compiled_where_no_cache_folder_can_be_made(tmp_path):
    """A file in each folder's place stops root too, which permissions would not."""
    (tmp_path / "script.py").write_text(SCRIPT)
    (blocked := tmp_path / "__pycache__").touch()
    environment = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    finished = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert finished.stdout == "12 1\n", finished.stderr
