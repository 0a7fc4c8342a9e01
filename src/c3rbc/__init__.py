"""From Schedule D and in-force extracts to a C-3 interest-rate risk capital filing."""
