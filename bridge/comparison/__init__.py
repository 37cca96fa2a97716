"""`compare`: two runs, or two cases of studies, side by side."""
