// A `quantity` as an integer, if it is one that a float holds exactly.
CASE WHEN abs(quantity) < 2 ^ 53 AND quantity = floor(quantity) THEN toInteger(quantity) ELSE quantity END
