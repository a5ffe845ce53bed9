# Reach PostgreSQL through PgBouncer. Migrations still connect directly.
x-pooled: &pooled
  environment:
    DATABASE_URL: postgres://riskweb:${POSTGRES_PASSWORD:?set it in .env}@pgbouncer:6432/riskweb
    RISKWEB_PGBOUNCER: "1"
  depends_on:
    pgbouncer: {condition: service_healthy}

services:
  web: *pooled
  worker: *pooled
  scheduler: *pooled

  pgbouncer:
    build:
      context: compose/pgbouncer
      args: [HTTP_PROXY, HTTPS_PROXY, NO_PROXY]
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "6432", --username, riskweb]
      interval: 5s
