"""The days on which travellers learn, before the counted one."""
