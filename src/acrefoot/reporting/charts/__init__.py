"""Each chart, described once. `plots` draws it with Matplotlib, and `page` with Plotly."""
