"""Projects, schedules and what can be measured on them."""
