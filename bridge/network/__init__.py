"""The edge graph, routing, zones and lots, and the region generator."""
