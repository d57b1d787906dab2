ALTER TABLE patients ADD COLUMN affected TEXT CHECK (affected IN ('left', 'right', 'both'));
ALTER TABLE patients ADD COLUMN goals TEXT NOT NULL DEFAULT '';
ALTER TABLE patients ADD COLUMN notes TEXT NOT NULL DEFAULT '';
ALTER TABLE patients ADD COLUMN archived INTEGER NOT NULL DEFAULT 0;

ALTER TABLE trials ADD COLUMN pain REAL CHECK (pain BETWEEN 0 AND 10);
ALTER TABLE trials ADD COLUMN effort REAL CHECK (effort BETWEEN 0 AND 10);

-- A digest of an imported recording's samples, so that a second import is noticed.
ALTER TABLE sessions ADD COLUMN fingerprint TEXT;
CREATE INDEX sessions_by_fingerprint ON sessions (fingerprint) WHERE fingerprint IS NOT NULL;

-- It holds no text about a person, so that erasing one leaves only numbers that lead nowhere.
CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    operator TEXT NOT NULL,
    action TEXT NOT NULL,
    patient_id INTEGER,
    session_id INTEGER
) STRICT;

CREATE TABLE backups (path TEXT NOT NULL, at TEXT NOT NULL) STRICT;
