-- The units that stay on a through train are next to each other and keep their order, turned round if it reverses.
SELECT place FROM staging.portions WHERE arrives_last - arrives_first + 1 <> units OR NOT moves_as_one
