"""One reader or writer per file format. Readers never write to their input."""
