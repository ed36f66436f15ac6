"""Excel formulas become our expression trees. Nothing here knows what a Markov model is."""
