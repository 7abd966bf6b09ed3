"""Reading lines, lattices and parse trees as segments that are ready for the search."""
