"""Reading and writing files: one module a format, chosen by content."""
