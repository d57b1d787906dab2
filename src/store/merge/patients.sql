-- Pairs each of their patients with ours: by UUID, by a UUID that an earlier merge paired,
-- or by having one code, name and date of birth.

DELETE FROM patient_ids;

INSERT INTO patient_ids
SELECT theirs, min(ours) FROM (
    SELECT o.id AS theirs, m.id AS ours FROM other.patients o JOIN main.patients m USING (uuid)
    UNION SELECT o.id, a.patient_id FROM other.patients o JOIN main.patient_aliases a USING (uuid)
    UNION SELECT a.patient_id, m.id FROM other.patient_aliases a JOIN main.patients m USING (uuid)
) GROUP BY theirs;

INSERT OR IGNORE INTO patient_ids
SELECT o.id, m.id FROM other.patients o JOIN main.patients m USING (code, search, born) WHERE m.name != '';

INSERT OR IGNORE INTO main.patient_aliases
SELECT o.uuid, ours FROM patient_ids JOIN other.patients o ON o.id = theirs JOIN main.patients m ON m.id = ours
WHERE o.uuid != m.uuid;
