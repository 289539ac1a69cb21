"""The Prefect server that flows report to, and how Prefect is kept quiet."""
