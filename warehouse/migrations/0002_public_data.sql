-- Public data with every revision, and the lineage of what each run derives from it.

CREATE SCHEMA IF NOT EXISTS public_data;

CREATE TABLE public_data.loads (
    load_id BIGINT,
    source VARCHAR,
    layout VARCHAR,
    sha256 VARCHAR,
    loaded_at TIMESTAMP,
    rows_read BIGINT,
    rows_revised BIGINT
);

CREATE TABLE public_data.load_series (
    load_id BIGINT,
    series_id VARCHAR,
    frequency VARCHAR,
    first_period DATE,
    last_period DATE
);

CREATE TABLE public_data.observations_history (
    series_id VARCHAR,
    period_start DATE,
    frequency VARCHAR,
    value DOUBLE,
    missing_reason VARCHAR,
    footnotes VARCHAR,
    load_id BIGINT,
    superseded_by BIGINT
);

CREATE VIEW public_data.observations AS
SELECT * EXCLUDE (superseded_by) FROM public_data.observations_history
WHERE superseded_by IS NULL;

CREATE TABLE public_data.series_history (
    series_id VARCHAR,
    title VARCHAR,
    seasonally_adjusted BOOLEAN,
    attributes VARCHAR,
    load_id BIGINT
);

CREATE VIEW public_data.series AS
SELECT * FROM public_data.series_history
QUALIFY load_id = max(load_id) OVER (
    PARTITION BY series_id
);

CREATE TABLE public_data.qcew_history (
    area VARCHAR,
    area_title VARCHAR,
    ownership VARCHAR,
    industry VARCHAR,
    industry_title VARCHAR,
    aggregation_level VARCHAR,
    size VARCHAR,
    period_start DATE,
    frequency VARCHAR,
    establishments DOUBLE,
    employment DOUBLE,
    employment_month1 DOUBLE,
    employment_month2 DOUBLE,
    employment_month3 DOUBLE,
    total_wages DOUBLE,
    weekly_wage DOUBLE,
    annual_pay DOUBLE,
    missing_reason VARCHAR,
    load_id BIGINT
);

CREATE VIEW public_data.qcew AS
SELECT * FROM public_data.qcew_history
QUALIFY load_id = max(load_id) OVER (
    PARTITION BY area, ownership, industry, aggregation_level, size, frequency, period_start
);

CREATE TABLE public_data.oews_history (
    year BIGINT,
    area VARCHAR,
    area_title VARCHAR,
    ownership VARCHAR,
    industry VARCHAR,
    industry_title VARCHAR,
    industry_group VARCHAR,
    occupation VARCHAR,
    occupation_title VARCHAR,
    occupation_group VARCHAR,
    employment DOUBLE,
    industry_percent DOUBLE,
    reporting_percent DOUBLE,
    hourly_mean DOUBLE,
    hourly_p10 DOUBLE,
    hourly_p25 DOUBLE,
    hourly_median DOUBLE,
    hourly_p75 DOUBLE,
    hourly_p90 DOUBLE,
    annual_mean DOUBLE,
    annual_p10 DOUBLE,
    annual_p25 DOUBLE,
    annual_median DOUBLE,
    annual_p75 DOUBLE,
    annual_p90 DOUBLE,
    missing_reason VARCHAR,
    load_id BIGINT
);

CREATE VIEW public_data.oews AS
SELECT * FROM public_data.oews_history
QUALIFY load_id = max(load_id) OVER (
    PARTITION BY year, area, ownership, industry, industry_group, occupation, occupation_group
);

CREATE TABLE public_data.requirements_history (
    matrix VARCHAR,
    detail VARCHAR,
    year BIGINT,
    industry VARCHAR,
    industry_title VARCHAR,
    sector VARCHAR,
    coefficient DOUBLE,
    load_id BIGINT
);

CREATE VIEW public_data.requirements AS
SELECT * FROM public_data.requirements_history
QUALIFY load_id = max(load_id) OVER (
    PARTITION BY matrix, detail, year, industry, sector
);

CREATE TABLE inputs.derived_values (
    run_id VARCHAR,
    rule VARCHAR,
    parameter VARCHAR,
    item VARCHAR,
    labor_class VARCHAR,
    period BIGINT,
    quantile DOUBLE,
    value DOUBLE,
    series_id VARCHAR,
    load_id BIGINT,
    source VARCHAR,
    method VARCHAR,
    explanation VARCHAR
);

CREATE TABLE inputs.loads_used (
    run_id VARCHAR,
    rule VARCHAR,
    series_id VARCHAR,
    load_id BIGINT,
    source VARCHAR,
    sha256 VARCHAR
);

CREATE TABLE inputs.history_files (
    run_id VARCHAR,
    source VARCHAR,
    sha256 VARCHAR,
    content BLOB
);

CREATE TABLE inputs.forecasts (
    run_id VARCHAR,
    rule VARCHAR,
    item VARCHAR,
    period BIGINT,
    period_start DATE,
    method VARCHAR,
    forecast DOUBLE,
    lower_80 DOUBLE,
    upper_80 DOUBLE,
    lower_95 DOUBLE,
    upper_95 DOUBLE,
    baseline DOUBLE
);

CREATE TABLE inputs.backtests (
    run_id VARCHAR,
    rule VARCHAR,
    item VARCHAR,
    method VARCHAR,
    is_chosen BOOLEAN,
    origins BIGINT,
    months_ahead BIGINT,
    mae DOUBLE,
    rmse DOUBLE,
    wape DOUBLE,
    baseline_mae DOUBLE
);
