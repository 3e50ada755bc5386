"""Plotly figures. They carry no theme, so they suit light and dark pages alike."""
