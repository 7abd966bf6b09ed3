"""The files that translators exchange and are sent.

A format is one file or folder here, and one row in `registry.py`. One that can be translated is a
`Document`, which hands out passages and takes their translations back (`passages.py`). One that
holds two languages also has a reader, which returns `Contents`.
"""
