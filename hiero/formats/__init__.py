"""The files that translators exchange: translation memories, catalogues, term bases and tables.

`bitexts.py` reads any of them as pairs of lines. A new format is one reader that returns
`Contents`, one row in that file's table, and its signs in `detection.py`.
"""
