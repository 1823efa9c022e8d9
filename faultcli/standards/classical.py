"""The textbooks' duty: the subtransient symmetrical current times a factor, with no regard to X/R."""

import math

MOMENTARY_FACTOR = 1.6

# The crest of the wave whose rms is 1.6 times the symmetrical: rms^2 = 1 + 2 d^2, and crest = sqrt 2 (1 + d).
PEAK_FACTOR = math.sqrt(2) + math.sqrt(MOMENTARY_FACTOR**2 - 1)

# By the breaker's rated interrupting time in cycles.
INTERRUPTING_FACTOR = {8.0: 1.0, 5.0: 1.1, 3.0: 1.2, 2.0: 1.4, 1.5: 1.5}
