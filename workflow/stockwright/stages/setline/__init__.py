"""The setline survey: catch rates by area and year, their adjustments and their precision."""
