"""From a timetable and a matrix to buses on links, and the graph on which passengers travel."""
