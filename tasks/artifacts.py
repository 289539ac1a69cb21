"""Text that a run leaves in Prefect."""

from collections.abc import Iterable
from contextlib import suppress

from railplan.tasks.stage import stages_are_tasks

_MOST_LINES = 1000


def leave_artifact(subject: str, lines: Iterable[str]) -> None:
    """As a code block, so that names from the extract are not taken for Markdown. Outside a flow it does nothing."""
    if not stages_are_tasks():
        return
    import httpx
    from prefect.artifacts import create_markdown_artifact

    shown = "\n".join(lines).splitlines()[:_MOST_LINES]
    with suppress(httpx.HTTPError):
        create_markdown_artifact("\n".join(f"    {line}" for line in shown), key=f"railplan-{subject}")
