"""Models that are learnt by expectation maximisation, with no links given.

`driver.py` trains any of them. A model only says how a sentence pair's forest is built.
"""
