"""Reading the tables and logs that people bring. docs/logs.md lists what is understood."""
