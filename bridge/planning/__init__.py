"""The time-expanded fleet model, shared by planning and rolling repositioning."""
