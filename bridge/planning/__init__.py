"""The time-expanded fleet model, and hindsight."""
