"""The formats of the International Laser Ranging Service."""
