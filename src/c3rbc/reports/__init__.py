"""The workbook, the PDF and the web page. They read a run's tables and compute nothing."""
