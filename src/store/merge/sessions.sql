-- Copies the sessions and trials that `main` lacks, and pairs them all, given `patient_ids` and `erased_sessions`.

INSERT INTO main.sessions (uuid, patient_id, protocol, title, hand, status, origin, started_at, utc_offset_s, operator, rig, setup, fingerprint)
SELECT uuid, ours, protocol, title, hand, status, origin, started_at, utc_offset_s, operator, rig, setup, fingerprint
FROM other.sessions JOIN patient_ids ON theirs = patient_id
WHERE status != 'recording' AND uuid NOT IN (SELECT uuid FROM main.sessions) AND id NOT IN erased_sessions ORDER BY id;

INSERT INTO session_ids
SELECT o.id, m.id FROM other.sessions o JOIN main.sessions m USING (uuid)
WHERE o.status != 'recording' AND m.status != 'recording';

-- They may have resumed and finished a session that we hold as interrupted.
UPDATE main.sessions AS m SET status = o.status FROM session_ids JOIN other.sessions o ON o.id = theirs
WHERE m.id = ours AND m.status = 'interrupted';

INSERT INTO main.trials (session_id, number, step, title, task, hand, status, reason, excluded, pain, effort)
SELECT ours, number, step, title, task, hand, status, reason, excluded, pain, effort
FROM other.trials o JOIN session_ids ON theirs = session_id
WHERE NOT EXISTS (SELECT 1 FROM main.trials m WHERE m.session_id = ours AND m.number = o.number) ORDER BY id;

INSERT INTO trial_ids
SELECT o.id, m.id FROM other.trials o JOIN session_ids s ON s.theirs = o.session_id
JOIN main.trials m ON m.session_id = s.ours AND m.number = o.number;
