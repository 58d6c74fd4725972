"""New junctions: nodes that the candidates add, and the pieces that they cut today's links into."""
