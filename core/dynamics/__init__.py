"""Forces, the integrator, and trajectories that give the state and its partials at any time."""
