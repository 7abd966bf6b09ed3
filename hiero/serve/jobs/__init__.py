"""The page's work. A *job* is a document under review, and a *row* one sentence or entry of it."""
