-- What anonymous exports call a patient. It is random, so nothing else leads to it.
ALTER TABLE patients ADD COLUMN pseudonym TEXT NOT NULL DEFAULT '';
UPDATE patients SET pseudonym = 'S' || hex(randomblob(6));

-- When a field of a patient, a session or a trial was changed. Merges carry these rows,
-- so one that only one database has shows which side made a change.
CREATE TABLE changes (
    patient_id INTEGER REFERENCES patients ON DELETE CASCADE,
    session_id INTEGER REFERENCES sessions ON DELETE CASCADE,
    trial_id INTEGER REFERENCES trials ON DELETE CASCADE,
    field TEXT NOT NULL,
    at TEXT NOT NULL
) STRICT;
CREATE INDEX changes_by_patient ON changes (patient_id) WHERE patient_id IS NOT NULL;
CREATE INDEX changes_by_session ON changes (session_id) WHERE session_id IS NOT NULL;
CREATE INDEX changes_by_trial ON changes (trial_id) WHERE trial_id IS NOT NULL;

-- The audit trail knows of earlier changes, though not of which field.
INSERT INTO changes (patient_id, field, at)
SELECT p.id, f.value, at FROM audit JOIN patients p ON p.id = patient_id,
    json_each('["code", "name", "born", "sex", "hand", "affected", "goals", "notes"]') f
WHERE action IN ('added the patient', 'changed the patient''s details');

INSERT INTO changes (patient_id, field, at)
SELECT p.id, 'archived', at FROM audit JOIN patients p ON p.id = patient_id
WHERE action IN ('archived the patient', 'took the patient out of the archive');

INSERT INTO changes (session_id, field, at)
SELECT s.id, 'patient_id', at FROM audit JOIN sessions s ON s.id = session_id WHERE action = 'moved the session here';

INSERT INTO changes (trial_id, field, at)
SELECT t.id, f.column2, at FROM audit a JOIN trials t ON t.session_id = a.session_id,
    (VALUES ('excluded', 'excluded'), ('included', 'excluded'), ('rated', 'pain'), ('rated', 'effort')) f
WHERE action = f.column1 || ' trial ' || t.number;

-- The UUIDs that other labs have for a patient of ours.
CREATE TABLE patient_aliases (
    uuid TEXT PRIMARY KEY,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

-- Digests of the UUIDs of erased patients and their sessions, so that no merge brings them back.
CREATE TABLE erased (digest TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

-- Filled only in a backup: the settings, rigs and protocols that lay beside the database.
CREATE TABLE IF NOT EXISTS settings_files (name TEXT PRIMARY KEY, contents BLOB NOT NULL) STRICT;

-- Each method has an active model of its own.
DROP INDEX one_active_model;

-- Which step of the protocol a `skipped` event is about.
ALTER TABLE events ADD COLUMN step INTEGER;

-- Every start looks for a recent session to resume.
CREATE INDEX sessions_by_start ON sessions (started_at);
