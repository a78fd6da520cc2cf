"""What people read: one self-contained HTML page, and the same tables in the terminal."""
