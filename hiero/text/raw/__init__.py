"""Raw text: splitting it into words and sentences, and writing words as text again."""
