"""``orcfdd diagnose``: a log's findings, joined with a plant file, put in words and recorded."""
