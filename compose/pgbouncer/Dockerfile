FROM debian:bookworm-slim

RUN apt-get update \
 && apt-get install --yes --no-install-recommends pgbouncer postgresql-client \
 && rm -rf /var/lib/apt/lists/*
COPY pgbouncer.ini /etc/riskweb-pgbouncer.ini

USER nobody
CMD echo "\"riskweb\" \"$POSTGRES_PASSWORD\"" > /tmp/users && exec /usr/sbin/pgbouncer /etc/riskweb-pgbouncer.ini
