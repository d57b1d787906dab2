-- Pairs each of their sessions with at most one of ours, given `patient_ids` and `erased_sessions`.

-- By any of their names.
INSERT INTO same_sessions SELECT o.id, m.id FROM other.sessions o JOIN main.sessions m USING (uuid);
INSERT OR IGNORE INTO same_sessions
SELECT o.id, a.session_id FROM other.sessions o JOIN main.session_aliases a USING (uuid)
UNION ALL SELECT a.session_id, m.id FROM other.session_aliases a JOIN main.sessions m USING (uuid)
UNION ALL SELECT a.session_id, b.session_id FROM other.session_aliases a JOIN main.session_aliases b USING (uuid);

-- Of the rest, a file or a set of readings that both labs stored. `moved` is true if its patient has been corrected.
CREATE TEMP VIEW their_imports AS
SELECT s.id, p.ours AS patient_id, fingerprint, stored_at_us, protocol, hand, day,
       json_array(coalesce(setup ->> '$.fitting.handle', ''), coalesce(setup ->> '$.condition', ''), coalesce(setup ->> '$.intent', 'unknown')) AS manner,
       (SELECT group_concat(iif(typeof(value) = 'text', value, printf('%.1f', value)), ' ' ORDER BY number)
        FROM other.observations WHERE session_id = s.id) AS readings,
       EXISTS (SELECT 1 FROM other.changes WHERE session_id = s.id AND field = 'patient_id') AS moved
FROM other.sessions s JOIN patient_ids p ON p.theirs = s.patient_id JOIN other.visits v ON v.id = visit_id
WHERE fingerprint IS NOT NULL AND s.id NOT IN (SELECT theirs FROM same_sessions) AND s.id NOT IN erased_sessions;

CREATE TEMP VIEW our_imports AS
SELECT s.id, s.patient_id, fingerprint, stored_at_us, protocol, hand, day,
       json_array(coalesce(setup ->> '$.fitting.handle', ''), coalesce(setup ->> '$.condition', ''), coalesce(setup ->> '$.intent', 'unknown')) AS manner,
       (SELECT group_concat(iif(typeof(value) = 'text', value, printf('%.1f', value)), ' ' ORDER BY number)
        FROM main.observations WHERE session_id = s.id) AS readings,
       EXISTS (SELECT 1 FROM main.changes WHERE session_id = s.id AND field = 'patient_id') AS moved
FROM main.sessions s JOIN main.visits v ON v.id = visit_id WHERE fingerprint IS NOT NULL;

INSERT OR IGNORE INTO same_sessions
SELECT o.id, m.id FROM their_imports o CROSS JOIN our_imports m USING (fingerprint, manner)
WHERE o.patient_id = m.patient_id OR o.moved OR m.moved ORDER BY o.stored_at_us, m.stored_at_us;

-- The fingerprint of readings holds the patient's UUID, which differs if each lab added them.
INSERT OR IGNORE INTO same_sessions
SELECT o.id, m.id FROM their_imports o CROSS JOIN our_imports m USING (patient_id, day, protocol, hand, manner, readings)
ORDER BY o.stored_at_us, m.stored_at_us;

DROP VIEW their_imports;
DROP VIEW our_imports;
