-- Copies whatever `main` lacks of the paired sessions and trials. Nothing here replaces a row.

CREATE TEMP TABLE new_trials AS
SELECT * FROM trial_ids WHERE NOT EXISTS (SELECT 1 FROM main.channels WHERE trial_id = ours);

INSERT INTO main.channels
SELECT ours, position, name, kind, unit, rate_hz, zero, factor FROM new_trials JOIN other.channels ON trial_id = theirs;

INSERT INTO main.chunks
SELECT ours, channel, first_sample, samples, low, high, crc32, data FROM new_trials JOIN other.chunks ON trial_id = theirs;

CREATE TEMP TABLE later_results AS
SELECT o.id FROM trial_ids JOIN other.results o ON o.trial_id = theirs
WHERE NOT EXISTS (SELECT 1 FROM main.results m WHERE m.trial_id = ours AND m.created_at >= o.created_at);

-- Recomputing may have filled in a hold's target.
UPDATE main.trials AS m SET task = o.task FROM trial_ids JOIN other.trials o ON o.id = theirs
WHERE m.id = ours AND m.task != o.task AND o.id IN (SELECT trial_id FROM other.results WHERE id IN later_results);

INSERT INTO main.results (trial_id, method_version, model, created_at, result)
SELECT ours, method_version, model, created_at, result FROM trial_ids JOIN other.results ON trial_id = theirs
WHERE id IN later_results ORDER BY id;

CREATE TEMP TABLE result_ids AS
SELECT o.id AS theirs, max(m.id) AS ours FROM trial_ids t
JOIN other.results o ON o.trial_id = t.theirs JOIN main.results m ON m.trial_id = t.ours AND m.created_at = o.created_at
WHERE o.id IN later_results GROUP BY o.id;

INSERT OR IGNORE INTO main.windows
SELECT ours, start_s, channel, set_aside, rms, mdf_hz, mnf_hz, fi_nsm5, band_shares, wce, change, fatigue_probability
FROM result_ids JOIN other.windows ON result_id = theirs;

INSERT INTO main.labels (trial_id, result_id, origin, start_s, end_s, label, repetition, created_at)
SELECT t.ours, r.ours, origin, start_s, end_s, label, repetition, created_at
FROM trial_ids t JOIN other.labels o ON trial_id = t.theirs LEFT JOIN result_ids r ON r.theirs = result_id
WHERE t.ours IN (SELECT ours FROM new_trials) OR result_id IN later_results OR o.id IN (SELECT id FROM their_labels)
ORDER BY o.id;

INSERT INTO main.events (session_id, trial_number, at_s, step, kind, detail, circumstance, created_at)
SELECT ours, trial_number, at_s, step, kind, detail, circumstance, created_at FROM session_ids JOIN other.events o ON session_id = theirs
WHERE NOT EXISTS (SELECT 1 FROM main.events m WHERE m.session_id = ours AND m.created_at = o.created_at AND m.detail = o.detail)
ORDER BY o.id;

INSERT INTO main.changes
SELECT p.ours, s.ours, t.ours, field, at, b.ours, e.ours FROM other.changes
LEFT JOIN patient_ids p ON p.theirs = patient_id LEFT JOIN session_ids s ON s.theirs = session_id LEFT JOIN trial_ids t ON t.theirs = trial_id
LEFT JOIN observation_ids b ON b.theirs = observation_id LEFT JOIN episode_ids e ON e.theirs = episode_id
WHERE coalesce(p.ours, s.ours, t.ours, b.ours, e.ours) IS NOT NULL
EXCEPT SELECT * FROM main.changes;

INSERT INTO main.audit (at, operator, action, patient_id, session_id)
SELECT at, operator, action, p.ours, s.ours FROM other.audit
JOIN patient_ids p ON p.theirs = patient_id LEFT JOIN session_ids s ON s.theirs = session_id
WHERE (at, operator, action) NOT IN (SELECT at, operator, action FROM main.audit) ORDER BY id;

INSERT OR IGNORE INTO main.patient_conflicts
SELECT ours, sentence FROM patient_ids JOIN other.patient_conflicts ON patient_id = theirs;

DROP TABLE new_trials;
DROP TABLE later_results;
DROP TABLE result_ids;
