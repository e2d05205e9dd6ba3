# One image for a cluster's head, its workers and the launcher. See docs/cluster.md.
# The base needs Python 3.11 to 3.14 with venv, and bash.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
# The dependencies come first, so that an edit to the code does not install them again.
COPY pyproject.toml constraints.txt ./
RUN python3 -m venv /opt/venv \
    && python3 -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
extras = project['optional-dependencies']; \
print(*project['dependencies'], *extras['cluster'], *extras['suites'], sep='\n')" > dependencies.txt \
    && /opt/venv/bin/pip install --constraint constraints.txt --requirement dependencies.txt
COPY . .
RUN /opt/venv/bin/pip wheel --no-deps --wheel-dir /dist .

FROM ${BASE_IMAGE}
COPY --from=build /opt/venv /opt/venv
COPY --from=build /dist /dist
ENV PATH=/opt/venv/bin:$PATH
RUN pip install --no-cache-dir --no-index --no-deps /dist/*.whl \
    && useradd --uid 1000 sweep \
    && install --directory --owner sweep /sweep /run/ray
COPY cluster/deploy/entrypoint.sh /usr/local/bin/entrypoint
USER 1000
WORKDIR /sweep
ENTRYPOINT ["bash", "/usr/local/bin/entrypoint"]
CMD ["--help"]
