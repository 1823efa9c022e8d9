"""The tables of `duty`, and the factors behind them."""
