"""Transcription, switch times and the checks of an optimum."""
