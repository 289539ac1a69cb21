# Prefect applies this on import, in place of its own file. Being incremental, it leaves every handler alone.
version: 1
incremental: true
loggers:
  prefect:
    level: "${PREFECT_LOGGING_LEVEL}"
