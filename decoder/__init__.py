"""The decoding engine: rule arrays, KenLM models, weights and word ids in, derivations out.

Private to hiero-mt. Start at `parser.py`, then `cube_pruning.py` and `kbest.py`.
"""
