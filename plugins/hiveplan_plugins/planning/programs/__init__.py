"""The files of planning programs. Each reader fills a `SavedFile`, and one mapping plans it."""
