"""What a system knows: rules, lessons, language models, the network, preordering and weights."""
