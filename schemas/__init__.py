"""Tables, settings, and the records that pass between the other folders."""
