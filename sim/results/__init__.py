"""What a run leaves behind: tables, a summary, its economics, and the files that hold them."""
