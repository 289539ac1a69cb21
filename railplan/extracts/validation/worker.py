"""Runs Great Expectations in a process of its own: one JSON line of checks in, one line of failing positions out.

Loading it is the slowest part of a small run. Here that overlaps with the caller's work, its memory is given back
afterwards, and the libraries that it loads for other jobs can be put off without harm to anyone else.
"""

import gc
import importlib
import json
import os
import signal
import sys
from types import ModuleType
from typing import Any

# It imports these for charts and statistical tests, with no setting against it. They take a quarter of its start and
# 75 MB. importlib's LazyLoader does not help, since an `import` statement already wakes its modules.
UNUSED_REQUIRED = ("altair", "scipy.stats")


class _Deferred(ModuleType):
    """Stands in for a module until something in it is really used."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def load_batch_definition() -> Any:
    os.environ.update(DO_NOT_TRACK="1", GX_ANALYTICS_ENABLED="false")
    sys.modules.update({name: _Deferred(name) for name in UNUSED_REQUIRED})
    gc.disable()  # importing makes no garbage, and looking for it takes a fifth of the time
    import great_expectations as gx
    from great_expectations.data_context.types import base

    gc.freeze()
    gc.enable()
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    source = gx.get_context(mode="ephemeral", project_config=config).data_sources.add_pandas("extract")
    return source.add_dataframe_asset("cells").add_batch_definition_whole_dataframe("all")


def failing_positions(batch_definition: Any, check: dict[str, Any]) -> list[int]:
    import pandas as pd
    from great_expectations import expectations

    expectation = getattr(expectations, check["expectation"])(column="value", **check["arguments"])
    batch = batch_definition.get_batch({"dataframe": pd.DataFrame({"value": check["values"]})})
    outcome = batch.validate(expectation, result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0})
    if "unexpected_index_list" not in outcome.result:
        raise RuntimeError(f"{check['expectation']} did not run: {outcome.exception_info}")
    return [int(position) for position in outcome.result["unexpected_index_list"]]


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the caller's to handle; closing the pipe ends this
    answers, sys.stdout = sys.stdout, sys.stderr
    batch_definition = load_batch_definition()
    for line in sys.stdin:
        print(json.dumps([failing_positions(batch_definition, check) for check in json.loads(line)]), file=answers)
        answers.flush()


if __name__ == "__main__":
    main()
