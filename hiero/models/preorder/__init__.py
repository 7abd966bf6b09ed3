"""Source preordering: three published ways to put a parsed sentence into target order."""
