// The `limit` beyond which the loops of a face `subject` cross, and do not merely touch.
// include: loop-noise
// include: gap-limits
WITH subject, noise, CASE WHEN 2 * noise > warning THEN 2 * noise ELSE warning END AS limit
