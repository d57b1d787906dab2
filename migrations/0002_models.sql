-- With no active row, the built-in model is in use.
CREATE TABLE models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    card TEXT NOT NULL, -- JSON: its data, method, score, rate and channel needs
    model TEXT NOT NULL, -- JSON
    active INTEGER NOT NULL DEFAULT 0,
    created_at TEXT NOT NULL
) STRICT;
CREATE UNIQUE INDEX one_active_model ON models (active) WHERE active;

CREATE TABLE model_patients (
    model_id INTEGER NOT NULL REFERENCES models ON DELETE CASCADE,
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    PRIMARY KEY (patient_id, model_id)
) STRICT, WITHOUT ROWID;
