-- Copies from `other` whatever `main` lacks, given `patient_ids`. Where both have a row, ours stands.

INSERT INTO main.sessions (uuid, patient_id, protocol, title, hand, status, origin, started_at, utc_offset_s, operator, rig, setup, fingerprint)
SELECT uuid, ours, protocol, title, hand, status, origin, started_at, utc_offset_s, operator, rig, setup, fingerprint
FROM other.sessions JOIN patient_ids ON theirs = patient_id
WHERE status != 'recording' AND uuid NOT IN (SELECT uuid FROM main.sessions) ORDER BY id;

CREATE TEMP TABLE session_ids AS
SELECT o.id AS theirs, m.id AS ours, o.status AS their_status FROM other.sessions o JOIN main.sessions m USING (uuid)
WHERE o.status != 'recording' AND m.status != 'recording';

-- They may have resumed and finished a session that we hold as interrupted.
UPDATE main.sessions SET status = their_status FROM session_ids WHERE id = ours AND status = 'interrupted';

INSERT INTO main.trials (session_id, number, step, title, task, hand, status, reason, excluded, pain, effort)
SELECT ours, number, step, title, task, hand, status, reason, excluded, pain, effort
FROM other.trials o JOIN session_ids ON theirs = session_id
WHERE NOT EXISTS (SELECT 1 FROM main.trials m WHERE m.session_id = ours AND m.number = o.number) ORDER BY id;

CREATE TEMP TABLE trial_ids AS
SELECT o.id AS theirs, m.id AS ours, NOT EXISTS (SELECT 1 FROM main.channels WHERE trial_id = m.id) AS is_new
FROM other.trials o JOIN session_ids s ON s.theirs = o.session_id JOIN main.trials m ON m.session_id = s.ours AND m.number = o.number;

INSERT INTO main.channels
SELECT ours, position, name, kind, unit, rate_hz, zero, factor FROM trial_ids JOIN other.channels ON trial_id = theirs WHERE is_new;

INSERT INTO main.chunks
SELECT ours, channel, first_sample, samples, low, high, crc32, data FROM trial_ids JOIN other.chunks ON trial_id = theirs WHERE is_new;

CREATE TEMP TABLE later_results AS
SELECT o.id FROM trial_ids JOIN other.results o ON o.trial_id = theirs
WHERE NOT EXISTS (SELECT 1 FROM main.results m WHERE m.trial_id = ours AND m.created_at >= o.created_at);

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
WHERE is_new OR result_id IN later_results OR (origin = 'clinician' AND NOT EXISTS (SELECT 1 FROM main.labels m WHERE m.trial_id = t.ours AND m.created_at = o.created_at))
ORDER BY o.id;

INSERT INTO main.events (session_id, trial_number, at_s, kind, detail, created_at)
SELECT ours, trial_number, at_s, kind, detail, created_at FROM session_ids JOIN other.events o ON session_id = theirs
WHERE NOT EXISTS (SELECT 1 FROM main.events m WHERE m.session_id = ours AND m.created_at = o.created_at AND m.detail = o.detail)
ORDER BY o.id;

INSERT INTO main.audit (at, operator, action, patient_id, session_id)
SELECT at, operator, action, p.ours, s.ours FROM other.audit
JOIN patient_ids p ON p.theirs = patient_id LEFT JOIN session_ids s ON s.theirs = session_id
WHERE (at, operator, action) NOT IN (SELECT at, operator, action FROM main.audit) ORDER BY id;

DROP TABLE patient_ids;
DROP TABLE session_ids;
DROP TABLE trial_ids;
DROP TABLE result_ids;
DROP TABLE later_results;
