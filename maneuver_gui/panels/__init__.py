"""The parts of the window around the views. Each observes the workspace."""
