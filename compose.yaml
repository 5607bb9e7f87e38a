# Not run: SRel's CI has no Docker engine. docs/deployment.md explains the parts.
# Put POSTGRES_PASSWORD, SREL_ADMIN_PASSWORD and SREL_BASE_URL in .env, and a TLS proxy before port 8000.
x-srel: &srel
  build: .
  restart: unless-stopped
  volumes: [data:/data]
  environment:
    DATABASE_URL: postgres://srel@database/srel
    PGPASSWORD: ${POSTGRES_PASSWORD:?}  # apart from the URL, in which / and ? would need escaping
    SREL_BROKER_URL: redis://broker:6379/0
    SREL_BASE_URL: ${SREL_BASE_URL:?}
    SREL_ADMIN_PASSWORD: ${SREL_ADMIN_PASSWORD:?}
    SREL_EMAIL_URL: ${SREL_EMAIL_URL:-}
    SREL_EMAIL_FROM: ${SREL_EMAIL_FROM:-srel@localhost}
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_started}

services:
  migrate:
    <<: *srel
    command: [manage, migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  web:
    <<: *srel
    command: [web, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *srel
    command: [worker]
    deploy: {replicas: 2}
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: srel
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, srel]
      interval: 2s
      retries: 30
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

volumes:
  data:
  database:
