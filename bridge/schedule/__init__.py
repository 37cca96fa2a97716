"""What each vehicle is to do, and when. The simulation keeps the schedules, and policies read them.

A vehicle's plan is a list of stops (`stops.py`), which `timetable.py` times. To change a plan, write a draft of the new
one (`draft.py`), which `evaluator.py` can time and check, and pass it to `changes.change_plan`.
"""
