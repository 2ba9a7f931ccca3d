"""Checks of options, safe writing of files, and text for people: what every part may use."""
