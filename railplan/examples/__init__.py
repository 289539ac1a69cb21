"""Made-up extracts: the small ones that `railplan demo` writes, and a generator of any size."""

from pathlib import Path

EXAMPLES = ("freight", "passenger")


def write_example(name: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in example_files(name):
        (folder / file.name).write_bytes(file.read_bytes())


def example_files(name: str) -> list[Path]:
    return sorted(file for file in (Path(__file__).parent / name).iterdir() if file.suffix in (".csv", ".toml"))
