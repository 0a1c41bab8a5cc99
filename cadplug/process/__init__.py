"""Physical and statistical models: forces, wear, heat, stress, vibration and experiments."""
