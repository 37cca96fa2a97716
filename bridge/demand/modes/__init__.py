"""Travellers who choose their mode by a logit, on what they have learnt to expect. Nothing here simulates a day."""
