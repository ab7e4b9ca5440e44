"""The names of delivery `contracts` in, their days and hours out; `quotes` holds their prices."""
