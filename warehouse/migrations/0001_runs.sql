-- Runs, with their files, inputs and results. Once released, this never changes.

CREATE SCHEMA raw;
CREATE SCHEMA inputs;
CREATE SCHEMA public_data;
CREATE SCHEMA results;
CREATE SCHEMA latest;
CREATE SCHEMA meta;

CREATE TABLE raw.files (
    "run_id" VARCHAR, "file_name" VARCHAR, "is_grid" BOOLEAN, "sha256" VARCHAR, "size_bytes" BIGINT
);

CREATE TABLE raw.contents (
    "sha256" VARCHAR, "content" BLOB
);

CREATE TABLE inputs.cases (
    "run_id" VARCHAR, "case_name" VARCHAR, "settings" VARCHAR, "scenario_tables" VARCHAR
);

CREATE TABLE inputs.items (
    "run_id" VARCHAR, "item" VARCHAR, "firm" BOOLEAN, "level" BIGINT, "lead_time" BIGINT,
    "capacity" DOUBLE, "capacity_growth" DOUBLE, "initial_inventory" DOUBLE, "safety_stock" DOUBLE,
    "price" DOUBLE, "unit_cost" DOUBLE, "holding_cost" DOUBLE, "market_share" DOUBLE,
    "overhead_rate" DOUBLE, "critical" BOOLEAN, "description" VARCHAR, "unit" VARCHAR,
    "running_cost" DOUBLE, "max_retire" DOUBLE, "retire_cost" DOUBLE, "learning_curve" DOUBLE,
    "cumulative_output" DOUBLE, "currency" VARCHAR, "tariff" DOUBLE, "delay" BIGINT,
    "outage_start" BIGINT, "outage_length" BIGINT, "outage_share" DOUBLE, "max_wait" BIGINT,
    "backorder_cost" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.bom (
    "run_id" VARCHAR, "parent" VARCHAR, "component" VARCHAR, "quantity" DOUBLE, "yield" DOUBLE,
    "row_order" BIGINT
);

CREATE TABLE inputs.demand (
    "run_id" VARCHAR, "item" VARCHAR, "period" BIGINT, "quantity" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.demand_quantiles (
    "run_id" VARCHAR, "item" VARCHAR, "period" BIGINT, "quantile" DOUBLE, "quantity" DOUBLE,
    "row_order" BIGINT
);

CREATE TABLE inputs.expansions (
    "run_id" VARCHAR, "resource" VARCHAR, "option" VARCHAR, "cost_per_unit" DOUBLE,
    "fixed_cost" DOUBLE, "min_size" DOUBLE, "max_size" DOUBLE, "build_time" BIGINT,
    "min_count" BIGINT, "max_count" BIGINT, "ramp_periods" BIGINT, "overrun" DOUBLE, "late" BIGINT,
    "life" DOUBLE, "macrs" BIGINT, "tax_credit" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.outlay_phases (
    "run_id" VARCHAR, "resource" VARCHAR, "option" VARCHAR, "phase" VARCHAR, "share" DOUBLE,
    "starts_after" BIGINT, "duration" BIGINT, "row_order" BIGINT
);

CREATE TABLE inputs.commitments (
    "run_id" VARCHAR, "resource" VARCHAR, "commitment" VARCHAR, "size" DOUBLE, "ready" BIGINT,
    "remaining_outlay" DOUBLE, "due" BIGINT, "cost" DOUBLE, "life" DOUBLE, "macrs" BIGINT,
    "tax_credit" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.resources (
    "run_id" VARCHAR, "resource" VARCHAR, "capacity" DOUBLE, "capacity_growth" DOUBLE,
    "running_cost" DOUBLE, "max_retire" DOUBLE, "retire_cost" DOUBLE, "description" VARCHAR,
    "unit" VARCHAR, "row_order" BIGINT
);

CREATE TABLE inputs.routings (
    "run_id" VARCHAR, "item" VARCHAR, "resource" VARCHAR, "usage" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.exchange_rates (
    "run_id" VARCHAR, "currency" VARCHAR, "period" BIGINT, "exchange_rate" DOUBLE,
    "row_order" BIGINT
);

CREATE TABLE inputs.labor (
    "run_id" VARCHAR, "item" VARCHAR, "labor_class" VARCHAR, "hours_per_unit" DOUBLE,
    "hours_available" DOUBLE, "hours_growth" DOUBLE, "wage" DOUBLE, "hire_cost" DOUBLE,
    "max_hire" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.labor_substitutions (
    "run_id" VARCHAR, "from_item" VARCHAR, "from_class" VARCHAR, "to_item" VARCHAR,
    "to_class" VARCHAR, "ratio" DOUBLE, "max_share" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.substitutions (
    "run_id" VARCHAR, "parent" VARCHAR, "component" VARCHAR, "substitute" VARCHAR, "ratio" DOUBLE,
    "max_share" DOUBLE, "row_order" BIGINT
);

CREATE TABLE inputs.schedules (
    "run_id" VARCHAR, "item" VARCHAR, "parameter" VARCHAR, "period" BIGINT, "value" DOUBLE,
    "row_order" BIGINT
);

CREATE TABLE inputs.proposals (
    "run_id" VARCHAR, "plan" VARCHAR, "resource" VARCHAR, "option" VARCHAR, "period" BIGINT,
    "size" DOUBLE, "row_order" BIGINT
);

CREATE TABLE results.runs (
    "run_id" VARCHAR, "case_name" VARCHAR, "status" VARCHAR, "started_at" TIMESTAMP,
    "finished_at" TIMESTAMP, "input_hash" VARCHAR, "capwright_version" VARCHAR,
    "highs_version" VARCHAR, "scenario_count" BIGINT, "calendar_start" DATE,
    "period_length" VARCHAR, "currency" VARCHAR, "case_path" VARCHAR, "previous_run_id" VARCHAR
);

CREATE TABLE results.scenarios (
    "run_id" VARCHAR, "scenario_id" BIGINT, "scenario_name" VARCHAR, "status" VARCHAR,
    "objective" VARCHAR, "objective_value" DOUBLE, "present_worth" DOUBLE, "terminal_worth" DOUBLE,
    "residual" DOUBLE, "total_outlay" DOUBLE, "fill_rate" DOUBLE, "learning_error" DOUBLE,
    "mip_gap" DOUBLE, "solve_seconds" DOUBLE, "duals_price" VARCHAR, "priced_value" DOUBLE,
    "worst_violation" DOUBLE, "tax_rate" DOUBLE, "borrow_rate" DOUBLE, "lend_rate" DOUBLE,
    "marr" DOUBLE, "horizon" BIGINT, "holding_cost" DOUBLE
);

CREATE TABLE results.scenario_parameters (
    "run_id" VARCHAR, "scenario_id" BIGINT, "parameter" VARCHAR, "value" DOUBLE,
    "value_text" VARCHAR
);

CREATE TABLE results.expansions (
    "run_id" VARCHAR, "scenario_id" BIGINT, "resource" VARCHAR, "option" VARCHAR, "period" BIGINT,
    "period_start" DATE, "size" DOUBLE, "outlay" DOUBLE, "ready_period" BIGINT, "is_firm" BOOLEAN
);

CREATE TABLE results.retirements (
    "run_id" VARCHAR, "scenario_id" BIGINT, "resource" VARCHAR, "period" BIGINT,
    "period_start" DATE, "size" DOUBLE
);

CREATE TABLE results.production (
    "run_id" VARCHAR, "scenario_id" BIGINT, "item" VARCHAR, "period" BIGINT, "period_start" DATE,
    "capacity" DOUBLE, "made" DOUBLE, "sold" DOUBLE, "used" DOUBLE, "stock" DOUBLE,
    "scrapped" DOUBLE, "ceded" DOUBLE, "wanted" DOUBLE, "is_firm" BOOLEAN
);

CREATE TABLE results.resources (
    "run_id" VARCHAR, "scenario_id" BIGINT, "resource" VARCHAR, "period" BIGINT,
    "period_start" DATE, "capacity" DOUBLE, "load" DOUBLE
);

CREATE TABLE results.backorders (
    "run_id" VARCHAR, "scenario_id" BIGINT, "item" VARCHAR, "period" BIGINT, "period_start" DATE,
    "waiting" DOUBLE
);

CREATE TABLE results.learning (
    "run_id" VARCHAR, "scenario_id" BIGINT, "item" VARCHAR, "period" BIGINT, "period_start" DATE,
    "cumulative_output" DOUBLE, "planned_factor" DOUBLE, "true_factor" DOUBLE, "cost_error" DOUBLE
);

CREATE TABLE results.demand (
    "run_id" VARCHAR, "scenario_id" BIGINT, "item" VARCHAR, "period" BIGINT, "period_start" DATE,
    "demand" DOUBLE, "served" DOUBLE, "lost" DOUBLE, "reaches_firm" BOOLEAN
);

CREATE TABLE results.labor (
    "run_id" VARCHAR, "scenario_id" BIGINT, "item" VARCHAR, "labor_class" VARCHAR, "period" BIGINT,
    "period_start" DATE, "available" DOUBLE, "worked" DOUBLE, "hired" DOUBLE, "lent" DOUBLE,
    "borrowed" DOUBLE
);

CREATE TABLE results.labor_transfers (
    "run_id" VARCHAR, "scenario_id" BIGINT, "from_item" VARCHAR, "from_class" VARCHAR,
    "to_item" VARCHAR, "to_class" VARCHAR, "period" BIGINT, "period_start" DATE, "hours" DOUBLE
);

CREATE TABLE results.substitutions (
    "run_id" VARCHAR, "scenario_id" BIGINT, "parent" VARCHAR, "component" VARCHAR,
    "substitute" VARCHAR, "period" BIGINT, "period_start" DATE, "swapped" DOUBLE,
    "substitute_used" DOUBLE
);

CREATE TABLE results.cash_flows (
    "run_id" VARCHAR, "scenario_id" BIGINT, "period" BIGINT, "period_start" DATE, "revenue" DOUBLE,
    "material_cost" DOUBLE, "production_cost" DOUBLE, "holding_cost" DOUBLE, "labor_cost" DOUBLE,
    "overhead_cost" DOUBLE, "hiring_cost" DOUBLE, "running_cost" DOUBLE, "backorder_cost" DOUBLE,
    "depreciation" DOUBLE, "interest" DOUBLE, "tax" DOUBLE, "tax_credit" DOUBLE,
    "tax_carried" DOUBLE, "outlay" DOUBLE, "reserve" DOUBLE, "net_flow" DOUBLE,
    "interest_earned" DOUBLE, "debt" DOUBLE, "cash" DOUBLE, "discount_factor" DOUBLE
);

CREATE TABLE results.duals (
    "run_id" VARCHAR, "scenario_id" BIGINT, "constraint_name" VARCHAR, "item" VARCHAR,
    "labor_class" VARCHAR, "option" VARCHAR, "period" BIGINT, "period_start" DATE, "rhs" DOUBLE,
    "slack" DOUBLE, "dual" DOUBLE, "dual_in_period" DOUBLE, "allowable_increase" DOUBLE,
    "allowable_decrease" DOUBLE, "is_conditional" BOOLEAN, "is_degenerate" BOOLEAN,
    "is_range_narrowed" BOOLEAN
);

CREATE TABLE results.variable_ranges (
    "run_id" VARCHAR, "scenario_id" BIGINT, "variable_name" VARCHAR, "item" VARCHAR,
    "labor_class" VARCHAR, "option" VARCHAR, "period" BIGINT, "period_start" DATE, "value" DOUBLE,
    "reduced_cost" DOUBLE, "allowable_increase" DOUBLE, "allowable_decrease" DOUBLE,
    "is_conditional" BOOLEAN
);

CREATE TABLE results.diagnoses (
    "run_id" VARCHAR, "scenario_id" BIGINT, "kind" VARCHAR, "remedy" BIGINT,
    "constraint_name" VARCHAR, "item" VARCHAR, "labor_class" VARCHAR, "option" VARCHAR,
    "period" BIGINT, "period_start" DATE, "amount" DOUBLE, "message" VARCHAR
);

CREATE TABLE results.bottlenecks (
    "run_id" VARCHAR, "scenario_id" BIGINT, "kind" VARCHAR, "rank" BIGINT,
    "constraint_name" VARCHAR, "item" VARCHAR, "labor_class" VARCHAR, "option" VARCHAR,
    "period" BIGINT, "period_start" DATE, "periods_binding" BIGINT, "worth_per_unit" DOUBLE,
    "worth" DOUBLE, "demand_item" VARCHAR, "demand_period" BIGINT, "lost" DOUBLE,
    "held_back_by" VARCHAR
);

CREATE TABLE results.reductions (
    "run_id" VARCHAR, "scenario_id" BIGINT, "step" BIGINT, "rule" VARCHAR, "removed" BIGINT,
    "detail" VARCHAR, "rows_before" BIGINT, "rows_after" BIGINT, "columns_before" BIGINT,
    "columns_after" BIGINT
);

CREATE TABLE results.plans (
    "run_id" VARCHAR, "scenario_id" BIGINT, "plan_id" BIGINT, "plan_name" VARCHAR, "kind" VARCHAR,
    "scenarios" BIGINT, "weight" DOUBLE, "builds" BIGINT, "outlay" DOUBLE, "adapts_from" BIGINT
);

CREATE TABLE results.plan_builds (
    "run_id" VARCHAR, "scenario_id" BIGINT, "plan_id" BIGINT, "resource" VARCHAR, "option" VARCHAR,
    "period" BIGINT, "period_start" DATE, "size" DOUBLE
);

CREATE TABLE results.scenario_plans (
    "run_id" VARCHAR, "scenario_id" BIGINT, "plan_id" BIGINT, "weight" DOUBLE
);

CREATE TABLE results.plan_switches (
    "run_id" VARCHAR, "scenario_id" BIGINT, "axis" VARCHAR, "from_scenario_id" BIGINT,
    "section" VARCHAR, "step" BIGINT, "pairs" BIGINT, "from_value" VARCHAR, "to_value" VARCHAR,
    "from_plan_id" BIGINT, "to_plan_id" BIGINT, "change" VARCHAR
);

CREATE TABLE results.regrets (
    "run_id" VARCHAR, "scenario_id" BIGINT, "plan_id" BIGINT, "status" VARCHAR, "worth" DOUBLE,
    "best_worth" DOUBLE, "regret" DOUBLE, "gain" DOUBLE, "total_outlay" DOUBLE,
    "rate_of_return" DOUBLE, "payback_years" DOUBLE, "builds_dropped" BIGINT
);

CREATE TABLE results.plan_scores (
    "run_id" VARCHAR, "scenario_id" BIGINT, "plan_id" BIGINT, "plan_name" VARCHAR,
    "infeasible_scenarios" BIGINT, "infeasible_weight" DOUBLE, "failed_scenarios" BIGINT,
    "expected_worth" DOUBLE, "cvar" DOUBLE, "worst_worth" DOUBLE, "expected_regret" DOUBLE,
    "worst_regret" DOUBLE, "worst_scenario_id" BIGINT, "expected_gain" DOUBLE,
    "expected_outlay" DOUBLE, "rate_of_return" DOUBLE, "payback_years" DOUBLE,
    "is_best_expected" BOOLEAN, "is_least_regret" BOOLEAN
);

CREATE TABLE results.decisions (
    "run_id" VARCHAR, "scenario_id" BIGINT, "measure" VARCHAR, "scenarios" BIGINT,
    "scenarios_left_out" BIGINT, "weight_left_out" DOUBLE, "best_expected_plan_id" BIGINT,
    "least_regret_plan_id" BIGINT, "perfect_information_worth" DOUBLE, "stochastic_plan_id" BIGINT,
    "stochastic_status" VARCHAR, "stochastic_scenarios" BIGINT, "stochastic_gap" DOUBLE,
    "commit_through" BIGINT, "cvar_weight" DOUBLE, "cvar_tail" DOUBLE, "stochastic_worth" DOUBLE,
    "mean_value_worth" DOUBLE, "value_of_stochastic_solution" DOUBLE,
    "value_of_perfect_information" DOUBLE, "note" VARCHAR
);

CREATE TABLE results.alternatives (
    "run_id" VARCHAR, "scenario_id" BIGINT, "scope" VARCHAR, "resource" VARCHAR, "option" VARCHAR,
    "period" BIGINT, "period_start" DATE, "size" DOUBLE, "status" VARCHAR, "smallest" DOUBLE,
    "largest" DOUBLE, "earliest_period" BIGINT, "latest_period" BIGINT, "can_be_dropped" BOOLEAN,
    "tolerance" DOUBLE, "least_worth" DOUBLE
);

CREATE TABLE results.plan_changes (
    "run_id" VARCHAR, "scenario_id" BIGINT, "change" VARCHAR, "resource" VARCHAR, "option" VARCHAR,
    "period" BIGINT, "period_start" DATE, "previous_value" DOUBLE, "value" DOUBLE,
    "difference" DOUBLE, "previous_run_id" VARCHAR, "previous_scenario_id" BIGINT
);

CREATE TABLE meta.migrations (
    "version" BIGINT, "applied_at" TIMESTAMP
);
