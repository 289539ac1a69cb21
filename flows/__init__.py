"""The order of the stages, and the Prefect flows and deployments that run it."""
