"""Everything that can be done with a warehouse."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl
from filelock import FileLock, Timeout

from railplan.core.errors import RailplanError
from railplan.core.extract import Extract
from railplan.core.scenario import BASE_SCENARIO
from railplan.core.stage_result import StageResult
from railplan.warehouse.engine import Connection, fetch
from railplan.warehouse.records import StoredPlan, SweepPoint, Version
from railplan.warehouse.store import file, file_format, history, publishing, rows
from railplan.warehouse.store.diff import Diff, compare
from railplan.warehouse.store.errors import WarehouseError, usage_error
from railplan.warehouse.store.layout import SCHEMAS
from railplan.warehouse.store.parquet import ParquetCopies
from railplan.warehouse.tables.ledger import FAILED_RUNS, SWEEP_POINTS


class Warehouse:
    """A file of plan versions. Nothing is held open between calls, and each change happens whole or not at all.

    Where a method takes `plan_id` and `scenario`, no `plan_id` means the scenario's current version.
    """

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path).expanduser().resolve()
        self._parquet = ParquetCopies(file.beside(self.path, ".parquet"))

    def check_writable(self) -> None:
        """Raise now what would otherwise stop publishing after the solving is done."""
        with self._lock(".lock"):
            if file.exists(self.path):
                with file.read_only(self.path) as connection:
                    file_format.is_up_to_date(connection, self.path)

    @contextmanager
    def run_lock(self, on_wait: Callable[[], None] | None = None) -> Iterator[None]:
        """Keep other runs out, waiting for one that is under way. The lock ends with its process."""
        with self._lock(".run.lock", on_wait):
            yield

    def publish(
        self, extract: Extract, results: Sequence[StageResult], scenario: str = BASE_SCENARIO, source: str = ""
    ) -> Version:
        """Store the stages' results as a version, auditing them first unless one of the stages was the audit.

        The version becomes current in its scenario unless it has range violations.
        """
        publication = publishing.prepare(extract, results)
        file.wait_for_writers(self.path)
        with self._writing() as connection:
            plan_id = publishing.add_version(connection, self._parquet, publication, scenario, source)
            return history.chosen(connection, self.path, plan_id, scenario)

    def record_failure(
        self, error: BaseException, scenario: str = BASE_SCENARIO, stage: str = "", source: str = ""
    ) -> bool:
        """Note why a run failed. Returns False, rather than hide that error, if the warehouse cannot take the note."""
        known = isinstance(error, RailplanError)
        message = str(error) if known else f"{type(error).__name__}: {error}".removesuffix(": ")
        note = {"scenario": scenario, "stage": stage, "message": message, "source": source}
        status = error.exit_status if isinstance(error, RailplanError) else 1
        try:
            with self._writing() as connection:
                rows.insert_row(connection, FAILED_RUNS, failed_at=publishing.utc_now(), exit_status=status, **note)
        except RailplanError:
            return False
        return True

    def record_sweep(self, study: str, points: Sequence[SweepPoint]) -> None:
        """Group published scenarios as a study, replacing any study of that name."""
        records = [
            {"study": study, "seq": seq, "scenario": point.scenario, "plan_id": point.plan_id, "failure": point.failure}
            | {"parameters": list(point.values), "parameter_values": list(point.values.values())}
            | {"point": ", ".join(f"{parameter}={value}" for parameter, value in point.values.items())}
            for seq, point in enumerate(points, 1)
        ]
        with self._writing() as connection:
            connection.execute("DELETE FROM main.sweep_points WHERE study = ?", [study])
            rows.insert(connection, "main", {SWEEP_POINTS.name: pl.DataFrame(records, SWEEP_POINTS.schema)})

    def rollback(self, plan_id: int | None = None, scenario: str = BASE_SCENARIO) -> Version:
        """Make a version current in its scenario; by default, the parent of the current one."""
        self._require_file()
        with self._writing() as connection:
            return history.roll_back(connection, self.path, plan_id, scenario)

    def prune(self, keep: int, scenario: str | None = None) -> list[int]:
        """Remove all but the newest `keep` versions of each scenario, or of one, and return their numbers.

        Current versions and the points of studies stay, except that keeping 0 of a what-if scenario removes it.
        """
        self._require_file()
        with self._writing(compact=True) as connection:
            plan_ids = history.prunable(connection, self.path, keep, scenario)
            history.delete(connection, plan_ids)
            for plan_id in plan_ids:
                self._parquet.withdraw(plan_id)
        return plan_ids

    def current(self, scenario: str = BASE_SCENARIO) -> Version | None:
        if not file.exists(self.path):
            return None
        with self.reading() as connection:
            return history.current(connection, scenario)

    def load_current(self, scenario: str = BASE_SCENARIO) -> StoredPlan | None:
        version = self.current(scenario)
        return self.load(version.plan_id) if version else None

    def load(self, plan_id: int | None = None, scenario: str = BASE_SCENARIO) -> StoredPlan:
        with self.reading() as connection:
            version = history.chosen(connection, self.path, plan_id, scenario)
            extract = rows.load_extract(connection, version.plan_id)
            return StoredPlan(version, extract, rows.load_plan(connection, version.plan_id))

    def diff(self, old_id: int | None = None, new_id: int | None = None, scenario: str = BASE_SCENARIO) -> Diff:
        """Compare two versions; by default, the current one with its parent."""
        with self.reading() as connection:
            new = history.chosen(connection, self.path, new_id, scenario)
            if old_id is None:
                return compare(connection, history.parent(connection, self.path, new), new)
            return compare(connection, history.chosen(connection, self.path, old_id, scenario), new)

    def versions(self, scenario: str | None = None) -> pl.DataFrame:
        """Every version with its summary, oldest first."""
        return self.query("FROM version_figures WHERE scenario = coalesce(?, scenario) ORDER BY plan_id", [scenario])

    def failed_runs(self) -> pl.DataFrame:
        return self.query("FROM failed_runs ORDER BY failed_at")

    def sweep_comparison(self, study: str) -> pl.DataFrame:
        """A study's points with their summaries."""
        return self.query("FROM sweep_comparison WHERE study = ? ORDER BY seq", [study])

    def query(self, sql: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        with self.reading() as connection:
            return fetch(connection, sql, parameters)

    def parquet_folder(self, plan_id: int) -> Path:
        return self._parquet.folder(plan_id)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A read-only connection that sees one state of the warehouse, whatever is published meanwhile."""
        self._require_file()
        with file.read_only(self.path) as connection:
            if file_format.is_up_to_date(connection, self.path):
                yield connection
                return
        with self._writing():
            pass  # every write begins by upgrading the file
        with file.read_only(self.path) as connection:
            yield connection

    @contextmanager
    def _writing(self, compact: bool = False) -> Iterator[Connection]:
        with self._lock(".lock"):
            try:
                self._settle_parquet()
                try:
                    with file.replacing(self.path, compact) as connection:
                        file_format.upgrade(connection, self.path)
                        yield connection
                finally:
                    self._settle_parquet()
            except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
                raise self._not_written(error) from error

    def _settle_parquet(self) -> None:
        if not self._parquet.drafts():
            return
        published = []
        if file.exists(self.path):
            with file.read_only(self.path) as connection:
                if file_format.stamp(connection, self.path):
                    published = fetch(connection, "SELECT plan_id FROM main.versions")["plan_id"].to_list()
        self._parquet.settle(published)

    @contextmanager
    def _lock(self, suffix: str, on_wait: Callable[[], None] | None = None) -> Iterator[None]:
        self._check_path()
        lock = FileLock(file.beside(self.path, suffix))
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                if on_wait:
                    on_wait()
                lock.acquire()
        except OSError as error:
            raise self._not_written(error) from error
        try:
            yield
        finally:
            lock.release()

    def _check_path(self) -> None:
        if self.path.is_dir():
            raise usage_error(self.path, "This is a folder.", "Name a file, such as plans.duckdb, with --warehouse.")
        if self.path.name.lstrip(".").partition(".")[0].lower() in SCHEMAS:
            message = "DuckDB could not tell a file of this name from the schema of the same name in it."
            raise usage_error(self.path, message, "Choose another name, such as plans.duckdb.")

    def _require_file(self) -> None:
        if not file.exists(self.path):
            remedy = "Make one with `railplan run`, or name another file with --warehouse."
            raise usage_error(self.path, "There is no warehouse here.", remedy)

    def _not_written(self, error: Exception) -> WarehouseError:
        return WarehouseError(
            f"{self.path} could not be written: {error}\n"
            "Every earlier version is intact. Check the free space and the folder's permissions, then try again."
        )
