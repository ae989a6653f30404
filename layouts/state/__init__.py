"""What the address holds. links.py alone reads and writes it."""
