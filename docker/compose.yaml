# Neo4j and a nightly sweep (docs/automation.md).
services:
  neo4j:
    image: neo4j:2026.08.1-community
    restart: unless-stopped
    # Docker would kill it after ten seconds, in the middle of its last checkpoint.
    stop_grace_period: 2m
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to at least 8 characters without a slash}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_server_fleet__discovery_enabled: "false"
      # No query may make the server open a file or an address.
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_internal_dbms_cypher__ip__blocklist: "0.0.0.0/0,::/0"
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_server_memory_heap_max__size: ${NEO4J_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: ${NEO4J_PAGE_CACHE:-2g}
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - graph:/data
    healthcheck:
      test: ["CMD-SHELL", "NEO4J_USERNAME=neo4j NEO4J_PASSWORD=\"$${NEO4J_AUTH#*/}\" cypher-shell 'RETURN 1'"]
      interval: 30s
      timeout: 20s
      retries: 5
      start_period: 2m

  sweep:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    init: true
    depends_on:
      neo4j:
        condition: service_healthy
    entrypoint: ["nightly-sweep"]
    command: ["/parts"]
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
      SWEEP_AT: ${SWEEP_AT:-02:00}
      TZ: ${TZ:-UTC}
    volumes:
      - ${STEP_FOLDER:?set STEP_FOLDER to the absolute path of the folder to sweep}:/parts:ro
      - reports:/reports
    healthcheck:
      test: ["CMD", "nightly-sweep", "--health"]
      interval: 1m

volumes:
  graph:
  reports:
