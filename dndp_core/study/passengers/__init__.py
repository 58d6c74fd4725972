"""From a timetable and a matrix to the graph on which passengers travel."""
