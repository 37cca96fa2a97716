"""`rolling` where riders take a vehicle from their own lot: a linear program that HiGHS solves again and again.

docs/rolling.md states the program, and `program.py` follows that page.
"""
