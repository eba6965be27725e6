"""From the contents of many files to one object's inputs."""
