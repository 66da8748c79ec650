"""Writing projects and schedules in the formats that planners use."""
