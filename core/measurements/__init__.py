"""What a sensor would measure of a trajectory, with the partials: one module a kind of measurement."""
