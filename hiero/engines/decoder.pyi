from decoder import inputs, kenlm_native, readout, search

__all__ = ["inputs", "kenlm_native", "readout", "search"]
