# `docker compose up` serves the demo with its graph in Neo4j. Each profile adds one more server: see docs/deployment.md.
# Ports are published on loopback only. Set STORE_PASSWORD before you publish any further.
version: '3.9'

services:
  bering:
    build: .
    command: [demo, --host, 0.0.0.0, --dir, /data/demo, --neo4j, 'bolt://neo4j:7687']
    environment:
      BERING_ADMIN_TOKEN: ${BERING_ADMIN_TOKEN:-}
      NEO4J_PASSWORD: ${STORE_PASSWORD:-bering-demo}
    ports: ['127.0.0.1:4000:4000']
    volumes: ['bering:/data']
    depends_on:
      neo4j: { condition: service_healthy }
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:4000/ready').then((reply) => process.exit(+!reply.ok))"]
      interval: 10s

  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${STORE_PASSWORD:-bering-demo}
      NEO4J_dbms_usage__report_enabled: 'false'
    ports: ['127.0.0.1:7474:7474', '127.0.0.1:7687:7687']
    volumes: ['neo4j:/data']
    healthcheck:
      test: [CMD-SHELL, 'cypher-shell -u neo4j -p "$${NEO4J_AUTH#*/}" "RETURN 1"']
      interval: 5s
      retries: 40

  postgres:
    profiles: [postgres]
    image: postgres:15
    environment:
      POSTGRES_USER: bering
      POSTGRES_PASSWORD: ${STORE_PASSWORD:-bering-demo}
    ports: ['127.0.0.1:5432:5432']
    volumes: ['postgres:/var/lib/postgresql/data']

  mariadb:
    profiles: [mysql]
    image: mariadb:10.11
    environment:
      MARIADB_DATABASE: bering
      MARIADB_USER: bering
      MARIADB_PASSWORD: ${STORE_PASSWORD:-bering-demo}
      MARIADB_RANDOM_ROOT_PASSWORD: '1'
    ports: ['127.0.0.1:3306:3306']
    volumes: ['mariadb:/var/lib/mysql']

  oxigraph:
    profiles: [sparql]
    image: ghcr.io/oxigraph/oxigraph:latest
    command: [serve, --location, /data, --bind, '0.0.0.0:7878']
    ports: ['127.0.0.1:7878:7878']
    volumes: ['oxigraph:/data']

  trino:
    profiles: [trino]
    image: trinodb/trino:latest
    ports: ['127.0.0.1:8080:8080']

volumes:
  bering:
  neo4j:
  postgres:
  mariadb:
  oxigraph:
