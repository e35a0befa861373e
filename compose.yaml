# One register on one machine. docs/deployment.md says how to use it, and what of it has not been run.
name: mingce

x-mingce: &mingce
  image: mingce
  pull_policy: never
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgresql://mingce:${DATABASE_PASSWORD:?set it in .env}@database:5432/mingce
    BROKER_URL: redis://broker:6379/0
    SECRET_KEY: ${SECRET_KEY:?set it in .env}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-localhost},web
    MINGCE_SITE_URL: ${MINGCE_SITE_URL:-http://localhost:8000}
    MINGCE_LOG_FORMAT: ${MINGCE_LOG_FORMAT:-json}
    MINGCE_BACKUP_DIR: /var/lib/mingce/backups
    MINGCE_EXCHANGE_DIR: /var/lib/mingce/exchange
  volumes:
    - backups:/var/lib/mingce/backups
    - exchange:/var/lib/mingce/exchange
  depends_on:
    broker: {condition: service_healthy}
    migrate: {condition: service_completed_successfully}

services:
  migrate:
    <<: *mingce
    build: .
    command: [migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *mingce
    command: [web, --host=0.0.0.0]
    # Only for this machine: a proxy that ends TLS goes in front.
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *mingce
    command: [worker]
    stop_grace_period: 2m

  beat:
    <<: *mingce
    command: [beat]

  database:
    image: postgres:15
    restart: unless-stopped
    command:
      - postgres
      - --max_wal_size=8GB
      - --jit=off
      - --random_page_cost=1.1
      # An error's details and statement can quote a holder's numbers.
      - --log_error_verbosity=terse
      - --log_min_error_statement=panic
    shm_size: 1gb
    stop_grace_period: 2m
    environment:
      POSTGRES_USER: mingce
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that makes a new database answers on its socket and then stops.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mingce]
      interval: 2s
      start_period: 30m

  broker:
    image: redis:7.0
    restart: unless-stopped
    # It keeps nothing: the database knows what is left to do.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s

volumes:
  backups:
  database:
  exchange:
