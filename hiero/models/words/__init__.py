"""What a corpus tells of words that it lacks: their relatives, names and compounds."""
