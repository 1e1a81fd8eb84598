"""Many participants and conditions, evaluated from one table and compared."""
