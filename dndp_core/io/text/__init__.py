"""Text and tables as people save them: encodings, decimal marks, titles and workbooks."""
