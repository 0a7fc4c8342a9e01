# Wilmes's forty trials, in millions.
moments: {mean: 19, deviation: 14}
allocated_surplus: 1.7
