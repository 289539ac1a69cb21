"""Run commands as a user does, and a tiny extract that goes through every stage."""

import os
import subprocess
import sys
import time
from collections import namedtuple
from contextlib import contextmanager
from pathlib import Path

import psutil

from railplan.cli import main

Finished = namedtuple("Finished", "status out err")
PATIENCE_SECONDS = 240

# Two daily shuttles from X. A takes one unit, and B two, since its return leaves too soon to connect.
SHUTTLE = {
    "stations.csv": "station_id,min_connection_minutes,fuel,service\n"
    "X,30,true,true\nY,30,false,false\nZ,30,false,false\n",
    "trains.csv": "train_id,origin,destination,departure,duration_minutes,distance,tonnage\n"
    "A1,X,Y,03:00,600,100,900\nA2,Y,X,14:00,600,100,900\n"
    "B1,X,Z,06:00,240,100,900\nB2,Z,X,10:10,240,100,900\n",
    "fleet.csv": "type_id,count,tonnage_rating,ownership_cost_per_week,fuel_range,service_range\n"
    "E,9,1000,700,500,2000\n",
    "crew_districts.csv": "district_id,station_a,station_b,taxi_minutes\nXY,X,Y,120\nXZ,X,Z,100\n",
    "crew_pools.csv": "pool_id,district_id,home_station,wage_per_hour,deadhead_cost_per_hour\n"
    "PY,XY,X,50,80\nPZ,XZ,X,50,80\n",
    "crews.csv": "crew_id,pool_id,station_id,released_minute\n"
    + "".join(f"{pool}{number},{pool},X,-2000\n" for pool in ("PY", "PZ") for number in range(5)),
    "plan.toml": "cycle_days = 7\n",
}


def write_shuttle(folder):
    folder.mkdir(parents=True)
    for name, text in SHUTTLE.items():
        (folder / name).write_text(text)
    return folder


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


def call(capsys, *arguments):
    try:
        status = main([str(argument) for argument in arguments])
    except SystemExit as usage:
        status = usage.code
    return Finished(status, *capsys.readouterr())


@contextmanager
def started(*arguments, cwd=None, output=subprocess.PIPE, **environment):
    """The real command, in a process group of its own as in a terminal."""
    command = [sys.executable, "-m", "railplan", *map(str, arguments)]
    options = {"stdout": output, "stderr": output, "text": True, "start_new_session": True}
    with subprocess.Popen(command, cwd=cwd, env=os.environ | environment, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(process):
    out, err = process.communicate(timeout=PATIENCE_SECONDS)
    return Finished(process.returncode, out, err)


def run_command(*arguments, **options):
    with started(*arguments, **options) as process:
        return finish(process)


def await_stage(process, stage):
    """A stage's name is printed when it starts, before the rest of its line."""
    seen = b""
    while f"\n{stage} ".encode() not in b"\n" + seen:
        more = os.read(process.stderr.fileno(), 4096)
        assert more, f"The run ended before {stage}:\n{seen.decode()}"
        seen += more


def eventually(condition):
    give_up_at = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < give_up_at, "It never happened."
        time.sleep(0.2)
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
