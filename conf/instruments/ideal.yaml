# No error.
format_version: 1
