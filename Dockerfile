# This image has not been built or run: SRel's CI has no Docker engine. It installs the wheel that CI tries.
FROM python:3.11-slim AS build
COPY . /source
RUN pip wheel --no-cache-dir --constraint /source/constraints.txt --wheel-dir /wheels /source

FROM python:3.11-slim
RUN --mount=from=build,source=/wheels,target=/wheels \
    pip install --no-cache-dir --no-index --find-links /wheels srel \
    && useradd --system srel \
    && install --directory --owner srel --mode 700 /data
USER srel
ENV SREL_DATA_DIR=/data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["srel"]
CMD ["serve", "--host", "0.0.0.0"]
