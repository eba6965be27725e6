"""Time scales, frames, Earth orientation, the Sun and the Moon, and space weather."""
