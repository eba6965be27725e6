"""Draws a chart on screen."""
