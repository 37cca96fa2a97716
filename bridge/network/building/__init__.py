"""From what a network file states to the graph, the headways and the TAZs that a run uses."""
