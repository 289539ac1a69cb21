"""The SQL that stages, audits and presents a plan."""
