"""Prediction intervals for the average price of the coming weeks."""
