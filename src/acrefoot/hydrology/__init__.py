"""Nature: the calendar, forecasts, year types and synthetic flows."""
