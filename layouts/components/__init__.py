"""What every tab is built from: cards, controls, figures and the headline."""
