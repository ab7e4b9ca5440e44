"""The interval methods. `registry` lists them and `base` says what each must offer."""
