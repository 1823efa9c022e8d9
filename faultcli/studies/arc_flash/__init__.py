"""Arc flash by IEEE 1584-2018, with its times from the protection."""
