"""Speed, memory and plan quality, measured side by side: `python -m benchmarks --help`."""
