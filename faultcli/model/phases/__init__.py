"""Equipment that is not the same in all three phases: laterals, untransposed lines and single-phase units."""
