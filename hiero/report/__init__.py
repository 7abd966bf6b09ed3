"""An experiment's results: their statistics, tables and HTML report."""
