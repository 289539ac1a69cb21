"""What an import returns, and how it compares a plan with the operator's own."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from railplan.core.extract import Extract
from railplan.extracts.gtfs.week.operator_blocks import OperatorBlocks
from railplan.extracts.reading.findings import counted, printable


@dataclass(frozen=True)
class GtfsImport:
    """What was imported. `week` is its Monday, and `notes` say what was assumed or left out."""

    extract: Extract
    week: date
    runs: int
    turn_minutes: int
    notes: tuple[str, ...]
    blocks: OperatorBlocks | None
    has_learnt_turns: bool = False

    @property
    def operator_trains(self) -> int | None:
        """The trains that the feed's own `block_id` needs; None unless its blocks are whole days' work."""
        return None if self.blocks is None else self.blocks.trains

    def lines(self, optimum: int | None = None, is_proven: bool = True) -> list[str]:
        """A summary for the user, with the fewest trains that a plan needs beside the operator's, if given."""
        return [printable(line) for line in (*self.notes, *self._comparison(optimum, is_proven))]

    def _comparison(self, optimum: int | None, is_proven: bool) -> Iterator[str]:
        if self.blocks is not None:
            turns = f"with turns of {self.blocks.shortest_turn_minutes} minutes and more"
            yield f"The operator's own blocks need {counted(self.blocks.trains, 'train')}, {turns}."
            if self.blocks.loose_runs:
                yield f"{counted(self.blocks.loose_runs, 'run')} had no usable block_id, so the operator may need more."
        if optimum is not None:
            best = "optimum" if is_proven else "best plan found"
            turns = "the operator's" if self.has_learnt_turns else f"{self.turn_minutes}-minute"
            yield f"The {best} with {turns} turns is {counted(optimum, 'train')}."
            if self.blocks is not None and optimum > self.blocks.trains:
                yield f"The operator's figure is lower. {' '.join(self._differences(self.blocks))}"

    def _differences(self, blocks: OperatorBlocks) -> Iterator[str]:
        if blocks.shortest_turn_minutes < self.turn_minutes and not self.has_learnt_turns:
            yield "Its trains turn faster: try --learn-turns."
        if blocks.empty_runs:
            runs = counted(blocks.empty_runs, "empty run")
            yield f"Its blocks imply {runs}, which light_moves.csv may lack or time longer."
        yield "It leaves out the turns and moves between blocks."
