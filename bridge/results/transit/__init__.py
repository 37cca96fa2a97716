"""The travellers of a run with transit: their tables, their figures, and what the report draws."""
