written_by: orcfdd
format_version: 1
version: 0.2.0
benchmark: rows-v1-a9601e120385
