"""An event in three dimensions."""
