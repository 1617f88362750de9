# Build from the top of the checkout: docker build -f docker/Dockerfile -t stepgraph .
FROM python:3.12-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/stepgraph && /opt/stepgraph/bin/pip install --no-cache-dir /source

FROM python:3.12-slim-bookworm
COPY --from=build /opt/stepgraph /opt/stepgraph
COPY --chmod=755 docker/nightly-sweep /usr/local/bin/
RUN useradd --uid 1000 --create-home stepgraph && install -d -o stepgraph -g stepgraph /data /reports
ENV PATH=/opt/stepgraph/bin:$PATH STEPGRAPH_HOME=/data/home STEPGRAPH_CACHE=/data/cache
USER 1000
WORKDIR /parts
ENTRYPOINT ["stepgraph"]
CMD ["--help"]
