"""For each built-in study: the paper's figures, and the blocks of docs/results.md that set ours beside them."""
