"""The sections of the HTML report. Each is a function that yields its blocks."""
