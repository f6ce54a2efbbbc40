"""Reusable pyqtgraph parts."""
