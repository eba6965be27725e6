"""A result in words, tables, charts and documents. Nothing here changes an estimate."""
