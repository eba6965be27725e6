"""Small parts that the panels and dialogs share."""
