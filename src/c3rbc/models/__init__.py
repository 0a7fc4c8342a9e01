"""The mathematics: arrays and tables in, arrays and tables out, no files."""
