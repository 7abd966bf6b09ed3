"""Text as the system sees it: languages, segments, raw text, trees and corpora."""
