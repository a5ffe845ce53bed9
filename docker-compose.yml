# docs/deploying.md says how to start it, and what to put in .env.
x-riskweb: &riskweb
  build:
    context: .
    args: [HTTP_PROXY, HTTPS_PROXY, NO_PROXY]
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://riskweb:${POSTGRES_PASSWORD:?set it in .env}@postgres/riskweb
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    RISKWEB_SECRET_KEY: ${RISKWEB_SECRET_KEY:?set it in .env}
    RISKWEB_HOSTS: ${RISKWEB_HOSTS:?set it in .env}
    RISKWEB_HTTPS: ${RISKWEB_HTTPS:-1}
    RISKWEB_LOG_JSON: "1"
    # These are passed on only where .env sets them.
    HTTPS_PROXY:
    NO_PROXY:
    RISKWEB_API_RATE:
    RISKWEB_BACKUP_HOURS:
    RISKWEB_BACKUP_RECIPIENTS:
    RISKWEB_BACKUPS_KEPT:
    RISKWEB_KEEP_RUNS_DAYS:
    RISKWEB_LOCK_SHARED:
    RISKWEB_MAIL_FROM:
    RISKWEB_METRICS_TOKEN:
    RISKWEB_OIDC_CLIENT_ID:
    RISKWEB_OIDC_CLIENT_SECRET:
    RISKWEB_OIDC_ISSUER:
    RISKWEB_OIDC_NEW_ROLE:
    RISKWEB_OPENFDA_KEY:
    RISKWEB_PROXIES:
    RISKWEB_SIGN_IN_RATE:
    RISKWEB_SMTP_URL:
    RISKWEB_TIME_ZONE:
    RISKWEB_SPANISH_DECIMAL_POINT:
    RISKWEB_URL:
    RISKWEB_WEBHOOK_HOSTS:
    WEB_CONCURRENCY:
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-alive: &alive
  test: [CMD-SHELL, "find /tmp/alive -mmin -2 | grep -q ."]
  interval: 15s
  start_period: 60s

services:
  migrate:
    <<: *riskweb
    command: [riskweb, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *riskweb
    command: [gunicorn, --config, "python:riskweb.gunicorn"]
    ports: ["${RISKWEB_LISTEN:-127.0.0.1:8000}:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz', timeout=5)
      interval: 15s
      start_period: 60s

  worker:
    <<: *riskweb
    command: [riskweb, worker, --no-sweep, --alive-file, /tmp/alive]
    deploy: {replicas: 2}
    healthcheck: *alive

  scheduler:
    <<: *riskweb
    command: [riskweb, scheduler, --alive-file, /tmp/alive]
    healthcheck: *alive

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    user: postgres
    shm_size: 256m
    environment:
      POSTGRES_USER: riskweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, riskweb]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    user: redis
    # It keeps nothing on disk: the database is the record of every job.
    command:
      - redis-server
      - --save
      - ""
      - --maxmemory
      - 256mb
      - --maxmemory-policy
      - volatile-lru
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s

volumes:
  database:
