"""Between the tables of a model and grids of cells, for workbooks and CSV folders alike."""
