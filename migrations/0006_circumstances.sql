-- JSON: a code with its numbers. `reason` and `detail` keep its words, and are all that older rows have.
ALTER TABLE trials ADD COLUMN circumstance TEXT;
ALTER TABLE events ADD COLUMN circumstance TEXT;
UPDATE events SET circumstance = '{"code":"declined"}' WHERE kind = 'resumption' AND detail = 'declined';
