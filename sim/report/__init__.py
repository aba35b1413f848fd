"""HTML reports, and the plotly figures in them."""
