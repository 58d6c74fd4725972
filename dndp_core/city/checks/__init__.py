"""What is looked for in a study before any run, beyond what its readers refuse."""
