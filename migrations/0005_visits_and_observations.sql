-- A patient has at most one visit on a day, so commands name a visit by its day. Its sessions may run past midnight.
CREATE TABLE visits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid TEXT NOT NULL UNIQUE DEFAULT (lower(printf('%s-%s-4%.3s-8%.3s-%s',
        hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), hex(randomblob(2)), hex(randomblob(6))))),
    patient_id INTEGER NOT NULL REFERENCES patients ON DELETE CASCADE,
    day TEXT NOT NULL,
    UNIQUE (patient_id, day)
) STRICT;

ALTER TABLE sessions ADD COLUMN visit_id INTEGER REFERENCES visits;
CREATE INDEX sessions_by_visit ON sessions (visit_id);

INSERT INTO visits (patient_id, day)
SELECT DISTINCT patient_id, date(started_at, utc_offset_s || ' seconds') FROM sessions;

UPDATE sessions AS s SET visit_id = (
    SELECT id FROM visits v WHERE v.patient_id = s.patient_id AND day = date(started_at, utc_offset_s || ' seconds')
);

-- An earlier release may still have the database open, and would store a session that no list shows.
CREATE TRIGGER a_session_has_a_visit BEFORE INSERT ON sessions WHEN new.visit_id IS NULL BEGIN
    SELECT RAISE(ABORT, 'ergograph has been upgraded, so nothing was stored. Quit, and start it again');
END;

-- Whatever moves a session (a correction, a merge, or an erasure in a backup), it joins its new patient's visit.
CREATE TRIGGER a_session_moves_with_its_day AFTER UPDATE OF patient_id ON sessions WHEN new.patient_id != old.patient_id BEGIN
    INSERT INTO visits (patient_id, day) SELECT new.patient_id, day FROM visits WHERE id = old.visit_id ON CONFLICT DO NOTHING;
    UPDATE sessions SET visit_id = (
        SELECT theirs.id FROM visits theirs JOIN visits former USING (day)
        WHERE former.id = old.visit_id AND theirs.patient_id = new.patient_id
    ) WHERE id = new.id;
    DELETE FROM visits WHERE id = old.visit_id AND NOT EXISTS (SELECT 1 FROM sessions WHERE visit_id = old.visit_id);
END;

-- When a session entered its first database, in microseconds since 1970. Readings that are typed in for a past day
-- have no time of their own, and this tells a correction from what it corrects. Merges carry it, as they do not `id`.
ALTER TABLE sessions ADD COLUMN stored_at_us INTEGER NOT NULL DEFAULT 0;

UPDATE sessions SET stored_at_us = 1000 * at_ms + earlier_in_that_ms FROM (
    SELECT session_id, at_ms, row_number() OVER (PARTITION BY at_ms ORDER BY session_id) - 1 AS earlier_in_that_ms
    FROM (
        SELECT s.id AS session_id, CAST(round(1000 * unixepoch(coalesce(created.at, started_at), 'subsec')) AS INTEGER) AS at_ms
        FROM sessions s LEFT JOIN (
            SELECT session_id, min(at) AS at FROM audit WHERE action = 'created the session' GROUP BY session_id
        ) created ON created.session_id = s.id
    )
) WHERE id = session_id;
CREATE INDEX sessions_by_storing ON sessions (stored_at_us);

-- `excluded` becomes JSON: its scope as a code, and the reason as it was typed.
UPDATE trials SET excluded = CASE
    WHEN excluded GLOB 'with its session: *' THEN json_object('scope', 'session', 'reason', substr(excluded, 19))
    WHEN excluded GLOB 'repeated: *' THEN json_object('scope', 'repeated', 'reason', substr(excluded, 11))
    ELSE json_object('scope', 'single', 'reason', excluded)
END WHERE excluded IS NOT NULL;

-- A value that was typed in. `measure` is a key of `measures.toml`, which gives its unit.
CREATE TABLE observations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    session_id INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
    number INTEGER NOT NULL,
    measure TEXT NOT NULL,
    hand TEXT CHECK (hand IN ('left', 'right')),
    value REAL NOT NULL,
    excluded TEXT,
    pain REAL CHECK (pain BETWEEN 0 AND 10),
    effort REAL CHECK (effort BETWEEN 0 AND 10),
    UNIQUE (session_id, number)
) STRICT;

ALTER TABLE changes ADD COLUMN observation_id INTEGER REFERENCES observations ON DELETE CASCADE;
CREATE INDEX changes_by_observation ON changes (observation_id) WHERE observation_id IS NOT NULL;

-- Readings were trials, whose results only repeated the reading.
INSERT INTO observations
SELECT id, session_id, number, iif(task ->> 'grasp' = 'grip', 'peak_force', replace(task ->> 'grasp', '-', '_')),
    hand, task ->> 'force_n', excluded, pain, effort
FROM trials WHERE task LIKE '{"kind":"reading",%';

UPDATE changes SET observation_id = trial_id, trial_id = NULL WHERE trial_id IN (SELECT id FROM observations);
DELETE FROM trials WHERE id IN (SELECT id FROM observations);
