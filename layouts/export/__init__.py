"""What a visitor takes away: scenario files, tables and scripts."""
