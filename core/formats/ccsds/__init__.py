"""The CCSDS messages, as key-value text or XML."""
