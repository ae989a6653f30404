"""How often the intervals from data cover the truth, and how long large tables take."""
