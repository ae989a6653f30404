# nginx in front of replicas that share their results through Redis: `docker compose up --build`.
services:
  nginx:
    image: nginx:stable-alpine
    ports:
      - "${PORT:-8050}:8080"
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      app:
        condition: service_healthy
        restart: true  # nginx looks the replicas up when it starts
    restart: unless-stopped

  app:
    build: .
    deploy:
      replicas: 2
    environment:
      REDIS_URL: redis://redis:6379
      EPIFRONT_CACHE_MB: ${EPIFRONT_CACHE_MB:-}
      EPIFRONT_PATH_PREFIX: ${EPIFRONT_PATH_PREFIX:-}
      EPIFRONT_WORKERS: ${EPIFRONT_WORKERS:-}
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    # Only a cache: bounded, and never written to disk.
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, allkeys-lru]
    restart: unless-stopped
