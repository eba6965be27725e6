"""The tabs that draw a result. `ViewTabs` holds them all, and `ChartWidget` draws any chart."""
