"""The compiled inner loops. They take plain arrays and know nothing of the data model."""
