-- Times are UTC in RFC 3339. Columns ending in _s count seconds from the start of the trial.
PRAGMA application_id = 0x4552474F; -- "ERGO"

CREATE TABLE patients (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid TEXT NOT NULL UNIQUE,
    code TEXT NOT NULL UNIQUE COLLATE NOCASE,
    name TEXT NOT NULL,
    born TEXT,
    sex TEXT CHECK (sex IN ('female', 'male', 'other')),
    hand TEXT CHECK (hand IN ('left', 'right')),
    search TEXT NOT NULL, -- code and name, without case or accents
    created_at TEXT NOT NULL
) STRICT;

CREATE TABLE sessions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid TEXT NOT NULL UNIQUE,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    protocol TEXT NOT NULL,
    title TEXT NOT NULL,
    hand TEXT CHECK (hand IN ('left', 'right')),
    status TEXT NOT NULL CHECK (status IN ('recording', 'complete', 'stopped', 'interrupted')),
    origin TEXT NOT NULL CHECK (origin IN ('board', 'replay', 'simulated', 'import')),
    started_at TEXT NOT NULL,
    utc_offset_s INTEGER NOT NULL,
    operator TEXT NOT NULL,
    rig TEXT NOT NULL,
    setup TEXT NOT NULL -- JSON: the protocol, board, calibration and filters as run
) STRICT;
CREATE INDEX sessions_by_patient ON sessions (patient_id, started_at);
CREATE INDEX sessions_unfinished ON sessions (status) WHERE status IN ('recording', 'interrupted');

CREATE TABLE trials (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    session_id INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
    number INTEGER NOT NULL,
    step INTEGER NOT NULL, -- position in the protocol; a repeated step has several trials
    title TEXT NOT NULL,
    task TEXT NOT NULL, -- JSON
    hand TEXT CHECK (hand IN ('left', 'right')),
    status TEXT NOT NULL CHECK (status IN ('recording', 'complete', 'stopped', 'interrupted')),
    reason TEXT, -- why it ended
    excluded TEXT, -- why it does not count; NULL if it does
    UNIQUE (session_id, number)
) STRICT;

-- value = (raw - zero) * factor
CREATE TABLE channels (
    trial_id INTEGER NOT NULL REFERENCES trials ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    unit TEXT NOT NULL,
    rate_hz REAL NOT NULL CHECK (rate_hz > 0),
    zero REAL NOT NULL,
    factor REAL NOT NULL,
    PRIMARY KEY (trial_id, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE chunks (
    trial_id INTEGER NOT NULL,
    channel INTEGER NOT NULL,
    first_sample INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    low REAL, -- the extremes let a wide view skip decoding
    high REAL,
    crc32 INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (trial_id, channel, first_sample),
    FOREIGN KEY (trial_id, channel) REFERENCES channels ON DELETE CASCADE
) STRICT;

CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    session_id INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
    trial_number INTEGER,
    at_s REAL,
    kind TEXT NOT NULL,
    detail TEXT NOT NULL,
    created_at TEXT NOT NULL
) STRICT;
CREATE INDEX events_by_session ON events (session_id);

-- Results are derived. A trial's latest is the one in force; earlier ones are kept.
CREATE TABLE results (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    trial_id INTEGER NOT NULL REFERENCES trials ON DELETE CASCADE,
    method_version INTEGER NOT NULL,
    model TEXT NOT NULL,
    created_at TEXT NOT NULL,
    result TEXT NOT NULL -- JSON
) STRICT;
CREATE INDEX results_by_trial ON results (trial_id);

-- One second of one EMG channel. Blobs are little-endian 32-bit floats.
CREATE TABLE windows (
    result_id INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    start_s INTEGER NOT NULL,
    channel INTEGER NOT NULL,
    set_aside TEXT,
    rms REAL NOT NULL,
    mdf_hz REAL NOT NULL,
    mnf_hz REAL NOT NULL,
    fi_nsm5 REAL NOT NULL,
    band_shares BLOB NOT NULL,
    wce BLOB NOT NULL,
    change BLOB,
    fatigue_probability REAL,
    PRIMARY KEY (result_id, start_s, channel)
) STRICT, WITHOUT ROWID;

-- A correction is a new row. Rule labels belong to the result that made them.
CREATE TABLE labels (
    id INTEGER PRIMARY KEY,
    trial_id INTEGER NOT NULL REFERENCES trials ON DELETE CASCADE,
    result_id INTEGER REFERENCES results ON DELETE CASCADE,
    origin TEXT NOT NULL CHECK (origin IN ('cue', 'file', 'rule', 'clinician')),
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    label TEXT NOT NULL,
    repetition INTEGER,
    created_at TEXT NOT NULL
) STRICT;
CREATE INDEX labels_by_trial ON labels (trial_id);
CREATE INDEX labels_by_result ON labels (result_id) WHERE result_id IS NOT NULL;
