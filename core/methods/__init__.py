"""The methods. `registry` lists them; each package declares one and runs it."""
