"""The syntax-based family of models: rules that are cut from parse trees."""
