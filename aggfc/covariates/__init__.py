"""What a regression sees: calendar terms and weather, past and future."""
