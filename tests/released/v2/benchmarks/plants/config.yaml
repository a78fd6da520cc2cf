written_by: orcfdd
format_version: 1
version: 0.2.0
benchmark: fleet-v1-001d167fa0fd
