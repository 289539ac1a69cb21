-- No unit on a light move is active.
SELECT place FROM staging.formations WHERE kind = 'light' AND active_units > 0
