"""Tables as people save them: observations, sensors and states."""
