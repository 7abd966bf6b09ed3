"""Grammars of *elementary pairs*, which are put together anew for each input tree.

A treelet leaves open where the other dependents go, a path which paths it meets, and an elementary
tree what adjoins to it. Given the tree, each way to settle that is a plain rule of an SCFG: an
*instance*. So these models share the one decoder. `source.py` hands it the instances.
"""
