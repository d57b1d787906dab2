-- JSON: a code with its numbers. `reason` and `detail` keep its words, and are all that older rows have.
ALTER TABLE trials ADD COLUMN circumstance TEXT;
ALTER TABLE events ADD COLUMN circumstance TEXT;
UPDATE events SET circumstance = '{"code":"declined"}' WHERE kind = 'resumption' AND detail = 'declined';

-- The rating of the test as a whole.
ALTER TABLE sessions ADD COLUMN pain REAL CHECK (pain BETWEEN 0 AND 10);

-- JSON, or empty: the change that the therapist calls meaningful for this patient, by measure and in its unit.
ALTER TABLE patients ADD COLUMN thresholds TEXT NOT NULL DEFAULT '';

-- The rest that a session's patient is owed, so that the clock can tell after a break how much is left.
CREATE TABLE rests (
    session_id INTEGER PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
    since      TEXT NOT NULL,
    length_s   REAL NOT NULL
) STRICT;

-- Work is noted with the change that calls for it, and whatever is cut short is finished at the next start.
ALTER TABLE sessions ADD COLUMN unanalysed_corrections INTEGER NOT NULL DEFAULT 0;
CREATE INDEX sessions_to_analyse_again ON sessions (id) WHERE unanalysed_corrections > 0;
CREATE TABLE unfinished_erasures (id INTEGER PRIMARY KEY AUTOINCREMENT) STRICT;

-- The UUIDs that other labs have for a file or for readings that we stored too.
CREATE TABLE session_aliases (
    uuid       TEXT PRIMARY KEY,
    session_id INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE
) STRICT, WITHOUT ROWID;
CREATE INDEX aliases_by_session ON session_aliases (session_id);

-- Details that a merge set aside for another lab's.
CREATE TABLE patient_conflicts (
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    sentence   TEXT NOT NULL,
    PRIMARY KEY (patient_id, sentence)
) STRICT, WITHOUT ROWID;

-- A reading is a number, or the words `unable` or `not tested`.
ALTER TABLE observations ADD COLUMN reading ANY NOT NULL DEFAULT 0;
UPDATE observations SET reading = value;
ALTER TABLE observations DROP COLUMN value;
ALTER TABLE observations RENAME COLUMN reading TO value;

-- What each import of a list added, so that it can be undone. A merge does not carry this.
CREATE TABLE imports (id INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT NOT NULL, operator TEXT NOT NULL) STRICT;

CREATE TABLE imported_sessions (
    session_id    INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
    import_id     INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
    only_its_pain INTEGER NOT NULL, -- the session was there already
    PRIMARY KEY (session_id, import_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE imported_patients (
    patient_id INTEGER PRIMARY KEY REFERENCES patients ON DELETE CASCADE,
    import_id  INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE
) STRICT;

-- The meanings that a user gave to columns, for the next sheet whose headings have this digest.
CREATE TABLE column_meanings (
    headings  TEXT NOT NULL,
    position  INTEGER NOT NULL,
    import_id INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
    meaning   TEXT NOT NULL,
    PRIMARY KEY (headings, position, import_id)
) STRICT, WITHOUT ROWID;

-- How each patient's unaffected hand changed from visit to visit. It is derived, and kept only to save time:
-- any change to a patient's record removes their rows. `version` is 0 while they are being worked out.
CREATE TABLE retested_patients (
    patient_id INTEGER PRIMARY KEY REFERENCES patients ON DELETE CASCADE,
    version    INTEGER NOT NULL
) STRICT;
CREATE TABLE retests (
    version    INTEGER NOT NULL,
    procedure  TEXT NOT NULL, -- JSON
    patient_id INTEGER NOT NULL REFERENCES retested_patients ON DELETE CASCADE,
    changes    BLOB NOT NULL, -- little-endian 64-bit floats
    PRIMARY KEY (version, procedure, patient_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX retests_by_patient ON retests (patient_id);

CREATE TRIGGER retest_a_changed_patient AFTER UPDATE OF affected ON patients BEGIN
    DELETE FROM retested_patients WHERE patient_id = new.id;
END;
CREATE TRIGGER retest_a_new_session AFTER INSERT ON sessions BEGIN
    DELETE FROM retested_patients WHERE patient_id = new.patient_id;
END;
CREATE TRIGGER retest_a_changed_session AFTER UPDATE ON sessions BEGIN
    DELETE FROM retested_patients WHERE patient_id IN (old.patient_id, new.patient_id);
END;
CREATE TRIGGER retest_a_removed_session AFTER DELETE ON sessions BEGIN
    DELETE FROM retested_patients WHERE patient_id = old.patient_id;
END;

CREATE TRIGGER retest_a_changed_trial AFTER UPDATE ON trials BEGIN
    DELETE FROM retested_patients WHERE patient_id = (SELECT patient_id FROM sessions WHERE id = new.session_id);
END;
CREATE TRIGGER retest_a_new_observation AFTER INSERT ON observations BEGIN
    DELETE FROM retested_patients WHERE patient_id = (SELECT patient_id FROM sessions WHERE id = new.session_id);
END;
CREATE TRIGGER retest_a_changed_observation AFTER UPDATE ON observations BEGIN
    DELETE FROM retested_patients WHERE patient_id = (SELECT patient_id FROM sessions WHERE id = new.session_id);
END;
CREATE TRIGGER retest_a_new_result AFTER INSERT ON results BEGIN
    DELETE FROM retested_patients
    WHERE patient_id = (SELECT patient_id FROM sessions s JOIN trials t ON t.session_id = s.id WHERE t.id = new.trial_id);
END;
