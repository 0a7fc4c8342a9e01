"""What things look like: the project file, the tables and the rule packs."""
