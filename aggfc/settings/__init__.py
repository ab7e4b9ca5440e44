"""Flags, a config file or keyword arguments in; one checked, frozen `Settings` out.

Read `options`, which states every option once in a few parts, then `config`, which fills and
checks them. `sites` gives each site its own `Settings`.
"""
