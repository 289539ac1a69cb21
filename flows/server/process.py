"""The process of the local Prefect server. It ends when its standard input closes, so it never outlives its parent."""

import gc
import os
import sys
import threading
import time

import uvicorn
from filelock import FileLock

_SHUTDOWN_SECONDS = 1.0


def main(host: str, port: int) -> None:
    gc.disable()  # the import only creates objects that stay, and looking for garbage among them takes seconds
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    app = create_app(final=True)
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(uvicorn.Config(app, host=host, port=port, log_level="error", ws="websockets-sansio"))

    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    migrating = FileLock(home / "railplan-start.lock", thread_local=False)
    migrating.acquire()
    threading.Thread(target=_follow_parent, args=(server, migrating), daemon=True).start()
    server.run()


def _follow_parent(server: uvicorn.Server, migrating: FileLock) -> None:
    """A start may migrate Prefect's database, so it is neither shared with another start nor cut short."""
    while not server.started:
        time.sleep(0.05)
    migrating.release()
    while os.read(sys.stdin.fileno(), 1):
        pass
    server.should_exit = True
    time.sleep(_SHUTDOWN_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
