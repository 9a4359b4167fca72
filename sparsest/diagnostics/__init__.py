"""Notes on doubtful data, from the sketch alone. They advise, and never change a bound."""
