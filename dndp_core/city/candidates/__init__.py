"""From candidate rows and a study's keys to projects, rules, limits and named plans."""
