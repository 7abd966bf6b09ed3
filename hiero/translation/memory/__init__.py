"""Using the translation memory and the lessons: exact matches, and near ones to repair."""
