"""From an answer to result keys, layers, words and the report."""
