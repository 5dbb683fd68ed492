"""Results to figures, pages, workbooks and tables."""
