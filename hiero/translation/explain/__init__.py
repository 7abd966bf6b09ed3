"""Why a sentence was translated as it was: as text, as a picture and as a page."""
