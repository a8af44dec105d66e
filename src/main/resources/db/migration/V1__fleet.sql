-- Every per-node table is keyed by node id first, so that it can be partitioned or distributed.

create table node (
    id             text collate "C" primary key,
    -- Every change sets a new random revision, on condition that the one it read still stands.
    revision       bigint not null,
    -- When the node was made, or last reset.
    created_at     timestamptz not null default now(),
    settings       jsonb not null,
    group_name     text collate "C" not null,
    -- "group/slot length" for a pooled node: the nodes that learn from each other.
    pool           text collate "C",
    overrides      jsonb,

    last_slot      bigint,
    open_slot      bigint,
    dated          boolean not null default false,
    reported_at    timestamptz,

    theta          double precision[] not null,
    model          double precision[] not null,
    guards         bigint not null default 0,
    -- History, candidates and stock as one versioned value, and about how many bytes it takes in memory.
    state          bytea not null,
    footprint      bigint not null,

    plan           bytea,
    plan_tag       text,
    -- The revision of the group's overrides that the plan was made with; 0 for none.
    group_revision bigint not null default 0,

    -- Accounts, in the order of the columns "slots" to "churned" of node_slot: since the node was made or reset,
    -- and with each report counting 6/7 of the one after it.
    total          double precision[] not null,
    recent         double precision[] not null
) with (fillfactor = 70);

create index node_by_group on node (group_name, id);
create index node_by_pool on node (pool, id) where pool is not null;

-- One row for each closed slot. Bytes cover the contents whose size is known.
create table node_slot (
    node_id       text collate "C" not null references node on delete cascade,
    slot          bigint not null,
    reported_at   timestamptz not null default now(),
    digest        bytea not null,

    slots         double precision not null,
    reported      double precision not null,
    demand        double precision not null,
    demand_bytes  double precision not null,
    hits          double precision not null,
    hit_bytes     double precision not null,
    best_hits     double precision not null,
    best_bytes    double precision not null,
    last_hits     double precision not null,
    last_bytes    double precision not null,
    ewma_hits     double precision not null,
    ewma_bytes    double precision not null,
    error         double precision not null,
    plans         double precision not null,
    fetched       double precision not null,
    fetched_bytes double precision not null,
    churn         double precision not null,
    churned       double precision not null,

    -- The plan that was in force.
    plan          bytea,
    primary key (node_id, slot)
);

create table node_token (
    node_id   text collate "C" primary key references node on delete cascade,
    sha256    bytea not null,
    issued_at timestamptz not null
);

create table node_group (
    name      text collate "C" primary key,
    revision  bigint not null,
    overrides jsonb not null
);

-- The sum of a pool's nodes as they stood before a slot. Once sealed it is never made again.
create table group_snapshot (
    pool       text collate "C" not null,
    slot       bigint not null,
    revision   bigint not null,
    sealed     boolean not null default false,
    created_at timestamptz not null default now(),
    body       bytea not null,
    primary key (pool, slot)
);

-- These values are compact already. Stored plain, they cost no compression and can be read in slices.
alter table node alter state set storage external, alter plan set storage external, alter model set storage external;
alter table node_slot alter plan set storage external;
alter table group_snapshot alter body set storage external;
