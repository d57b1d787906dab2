-- An episode is known by its patient and its number, so two labs that each begin the next one begin the same.
-- A visit belongs to the last episode whose `first_day` is not after it. The first episode has none.
-- A later one with none was joined to the one before. Its row stays, so that no merge brings it back.
CREATE TABLE episodes (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    patient_id  INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    number      INTEGER NOT NULL,
    first_day   TEXT,
    diagnosis   TEXT NOT NULL DEFAULT '',
    side        TEXT CHECK (side IN ('left', 'right', 'both')), -- as at discharge; until then it is `patients.affected`
    onset       TEXT, -- the day of injury or surgery
    precautions TEXT NOT NULL DEFAULT '',
    referrer    TEXT NOT NULL DEFAULT '',
    review      TEXT,
    discharged  TEXT,
    last_goals  TEXT, -- `patients.goals`, as at discharge
    UNIQUE (patient_id, number)
) STRICT;

INSERT INTO episodes (patient_id, number) SELECT id, 1 FROM patients;
CREATE TRIGGER a_patient_has_an_episode AFTER INSERT ON patients BEGIN
    INSERT INTO episodes (patient_id, number) VALUES (new.id, 1);
END;

ALTER TABLE changes ADD COLUMN episode_id INTEGER REFERENCES episodes ON DELETE CASCADE;
CREATE INDEX changes_by_episode ON changes (episode_id) WHERE episode_id IS NOT NULL;

-- JSON: what a clinic's own measure is. It is NULL for a built-in one.
ALTER TABLE observations ADD COLUMN definition TEXT;

-- A goal that is taken back keeps its row, so that no merge brings it back.
CREATE TABLE goals (
    patient_id   INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    episode      INTEGER NOT NULL, -- its number
    measure      TEXT NOT NULL,
    hand         TEXT NOT NULL CHECK (hand IN ('left', 'right', '')),
    target       REAL NOT NULL,
    definition   TEXT,
    due          TEXT,
    is_withdrawn INTEGER NOT NULL,
    changed_at   TEXT NOT NULL,
    PRIMARY KEY (patient_id, episode, measure, hand, target)
) STRICT, WITHOUT ROWID;

-- The therapist's words on a visit. A rewording is a new row, and the latest of each part is in force.
-- `filed_at` is when it came under this patient and day.
CREATE TABLE visit_notes (
    uuid       TEXT PRIMARY KEY,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    day        TEXT NOT NULL,
    part       TEXT NOT NULL CHECK (part IN ('assessment', 'plan')),
    text       TEXT NOT NULL,
    author     TEXT NOT NULL,
    written_at TEXT NOT NULL,
    filed_at   TEXT NOT NULL
) STRICT;
CREATE INDEX visit_notes_by_day ON visit_notes (patient_id, day);

-- JSON: what the caseload shows of a patient's results. It is derived, and goes with their retests.
ALTER TABLE retested_patients ADD COLUMN standing TEXT;

CREATE TRIGGER retest_a_new_episode AFTER INSERT ON episodes BEGIN
    DELETE FROM retested_patients WHERE patient_id = new.patient_id;
END;
CREATE TRIGGER retest_a_changed_episode AFTER UPDATE OF first_day, side, discharged ON episodes BEGIN
    DELETE FROM retested_patients WHERE patient_id = new.patient_id;
END;
CREATE TRIGGER retest_a_new_event AFTER INSERT ON events BEGIN
    DELETE FROM retested_patients WHERE patient_id = (SELECT patient_id FROM sessions WHERE id = new.session_id);
END;
