"""From a study's files to a checked city, and from that to a design problem."""
