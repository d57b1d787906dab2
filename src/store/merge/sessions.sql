-- Copies the visits, sessions, trials and observations that `main` lacks, and pairs them all, given `patient_ids`, `same_sessions` and `erased_sessions`.

CREATE TEMP TABLE new_sessions AS
SELECT s.id, ours AS our_patient, v.uuid AS visit_uuid, day
FROM other.sessions s JOIN patient_ids ON theirs = s.patient_id JOIN other.visits v ON v.id = visit_id
WHERE status != 'recording' AND s.id NOT IN (SELECT theirs FROM same_sessions) AND s.id NOT IN erased_sessions
  AND s.uuid NOT IN (SELECT uuid FROM main.session_aliases);

INSERT OR IGNORE INTO main.visits (uuid, patient_id, day) SELECT visit_uuid, our_patient, day FROM new_sessions;
-- That name may be taken here, if the two labs have paired their patients differently.
INSERT OR IGNORE INTO main.visits (patient_id, day) SELECT our_patient, day FROM new_sessions;

-- Two labs that each began a visit on one day end up with one name for it.
UPDATE OR IGNORE main.visits AS m SET uuid = o.uuid FROM patient_ids JOIN other.visits o ON o.patient_id = theirs
WHERE m.patient_id = ours AND m.day = o.day AND o.uuid < m.uuid;

INSERT INTO main.sessions (uuid, patient_id, visit_id, protocol, title, hand, status, origin, started_at, utc_offset_s, stored_at_us, operator, rig, setup, fingerprint, pain)
SELECT o.uuid, our_patient, (SELECT id FROM main.visits WHERE patient_id = our_patient AND day = n.day),
    protocol, title, hand, status, origin, started_at, utc_offset_s, stored_at_us, operator, rig, setup, fingerprint, pain
FROM new_sessions n JOIN other.sessions o USING (id) ORDER BY o.id;

DROP TABLE new_sessions;

INSERT OR IGNORE INTO same_sessions SELECT o.id, m.id FROM other.sessions o JOIN main.sessions m USING (uuid);
INSERT INTO session_ids
SELECT theirs, ours FROM same_sessions JOIN other.sessions o ON o.id = theirs JOIN main.sessions m ON m.id = ours
WHERE o.status != 'recording' AND m.status != 'recording';

-- What two labs both stored goes by both of its names, and counts from when it was first stored.
INSERT OR IGNORE INTO main.session_aliases
SELECT uuid, ours FROM session_ids JOIN (
    SELECT id, uuid FROM other.sessions UNION ALL SELECT session_id, uuid FROM other.session_aliases
) o ON o.id = theirs
WHERE uuid NOT IN (SELECT uuid FROM main.sessions);
UPDATE main.sessions AS m SET stored_at_us = o.stored_at_us, operator = o.operator
FROM session_ids JOIN other.sessions o ON o.id = theirs WHERE m.id = ours AND o.stored_at_us < m.stored_at_us;

-- They may have resumed and finished a session that we hold as interrupted.
UPDATE main.sessions AS m SET status = o.status FROM session_ids JOIN other.sessions o ON o.id = theirs
WHERE m.id = ours AND m.status = 'interrupted';

INSERT INTO main.trials (session_id, number, step, title, task, hand, status, reason, circumstance, excluded, pain, effort)
SELECT ours, number, step, title, task, hand, status, reason, circumstance, excluded, pain, effort
FROM other.trials o JOIN session_ids ON theirs = session_id
WHERE NOT EXISTS (SELECT 1 FROM main.trials m WHERE m.session_id = ours AND m.number = o.number) ORDER BY id;

INSERT INTO trial_ids
SELECT o.id, m.id FROM other.trials o JOIN session_ids s ON s.theirs = o.session_id
JOIN main.trials m ON m.session_id = s.ours AND m.number = o.number;

INSERT OR IGNORE INTO main.observations (session_id, number, measure, hand, value, excluded, pain, effort, definition)
SELECT ours, number, measure, hand, value, excluded, pain, effort, definition FROM other.observations JOIN session_ids ON theirs = session_id;

INSERT INTO observation_ids
SELECT o.id, m.id FROM other.observations o JOIN session_ids s ON s.theirs = o.session_id
JOIN main.observations m ON m.session_id = s.ours AND m.number = o.number;
