"""`doctor`: a report of the environment, for a user to send with a question."""
