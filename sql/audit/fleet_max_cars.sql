-- All units on a train together have at most its max_cars.
SELECT place FROM staging.formations JOIN input.trains USING (train_id) WHERE cars > max_cars
