"""An object's habits and its delta-v budget, in words."""

from core.model.elements import Pattern
from core.report import numbers
from core.report.numbers import capitalized, counted, duration


def describe_pattern(pattern: Pattern) -> str:
    habit = [f"every {duration(pattern.usual_interval_s)}"] if pattern.usual_interval_s else []
    habit += [f"by {numbers.rough_speed(pattern.usual_size_m_s)}"] if pattern.usual_size_m_s else []
    sentences = [f"It usually maneuvers {' '.join(habit)}."] if habit else []
    sentences.append(f"The maneuvers found add up to {numbers.rough_speed(pattern.dv_per_year_m_s)} a year.")
    if pattern.next_due_s is not None:
        sentences.append(f"At that rhythm the next falls around {numbers.utc_date(pattern.next_due_s)}.")
    if count := len(pattern.unusual):
        sentences.append(f"{capitalized(counted(count, 'maneuver'))} broke the pattern.")
    return " ".join(sentences)
