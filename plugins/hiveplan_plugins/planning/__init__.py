"""Projects as planners keep them. Each reader fills a `Plan`, which becomes the project."""
