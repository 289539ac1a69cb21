"""The import path under which the first release documented `warm_up`."""

from railplan.extracts.validation import warm_up

__all__ = ["warm_up"]
