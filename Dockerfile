# `--target test` runs every check; the last stage is the prover alone. scripts/docker builds both.
ARG BASE=debian:12-slim

FROM ${BASE} AS source
RUN apt-get update \
    && apt-get install -y --no-install-recommends build-essential ca-certificates curl libz3-dev pkg-config \
    && rm -rf /var/lib/apt/lists/*
# A toolchain that is mounted at /opt/rust is used instead of downloading one.
ARG RUST_VERSION=1.95.0
ENV PATH=/opt/rust/bin:/root/.cargo/bin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
RUN command -v cargo || (curl --proto '=https' -sSf -o /tmp/rustup https://sh.rustup.rs \
    && sh /tmp/rustup -y --profile minimal --default-toolchain "${RUST_VERSION}" -c clippy -c rustfmt)
WORKDIR /harrier
COPY . .

FROM source AS test
RUN bash .ci/run && rm -rf target

FROM source AS build
RUN HARRIER_REQUIRE_Z3=1 cargo build --release --locked \
    && install -s target/release/harrier /usr/local/bin/ && rm -rf target

FROM ${BASE}
RUN apt-get update && apt-get install -y --no-install-recommends libz3-4 \
    && apt-get clean && rm -rf /var/lib/apt/lists/*
COPY --from=build /usr/local/bin/harrier /usr/local/bin/
COPY LICENSE-APACHE LICENSE-MIT /usr/share/doc/harrier/
WORKDIR /problems
ENTRYPOINT ["harrier"]
