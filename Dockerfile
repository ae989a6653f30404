# Any base with `python` 3.11 or newer, and its venv module, will do.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
ENV PATH=/opt/epifront/bin:$PATH
WORKDIR /source
COPY requirements.txt .
RUN python -m venv /opt/epifront && pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . && install --mode 644 gunicorn.conf.py /opt/epifront
# Importing the app compiles the solvers, so that no container has to.
WORKDIR /
RUN NUMBA_CACHE_DIR=/opt/epifront/compiled python -c "import app" \
    && chmod -R a+rX /opt/epifront/compiled

FROM ${BASE}
COPY --from=build /opt/epifront /opt/epifront
WORKDIR /opt/epifront
ENV PATH=/opt/epifront/bin:$PATH HOST=0.0.0.0 PORT=8050 NUMBA_CACHE_DIR=/tmp/numba
USER 65534:65534
EXPOSE 8050
# The long start period is for a processor unlike the builder's, which needs its own compile.
HEALTHCHECK --interval=10s --timeout=5s --start-period=300s CMD ["python", "-c", \
    "import os, http.client as h; c = h.HTTPConnection('127.0.0.1', int(os.environ['PORT'])); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
# numba reads its cache only from a folder that it can also write to.
CMD ["sh", "-c", "cp -RuT compiled \"$NUMBA_CACHE_DIR\" && exec gunicorn app:server"]
