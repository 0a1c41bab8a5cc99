"""Reference planes and the form of a face. Simulated and measured faces are judged alike."""
