ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-25
ARG RUNTIME_IMAGE=eclipse-temurin:25-jre

FROM ${BUILD_IMAGE} AS build
ARG MAVEN_FLAGS=
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn -B -q -Dquick -Dmaven.test.skip=true ${MAVEN_FLAGS} package

FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="Lowtide" \
      org.opencontainers.image.description="Tells each edge cache what to hold next." \
      org.opencontainers.image.licenses="Apache-2.0"

# PostgreSQL's set-up needs a user with a name.
RUN groupadd --gid 10001 lowtide \
 && useradd --uid 10001 --gid 10001 --no-log-init --no-create-home --home-dir /var/lib/lowtide \
      --shell /usr/sbin/nologin lowtide \
 && install -d -o lowtide -g lowtide -m 700 /var/lib/lowtide \
 && install -d -o lowtide -g lowtide /var/cache/lowtide

# The libraries change least often, so they get the lower layer.
COPY --from=build /source/target/layers/lib/ /opt/lowtide/lib/
COPY deploy/image/ /opt/lowtide/bin/
COPY --from=build /source/target/layers/lowtide.jar /opt/lowtide/

ENV PATH="/opt/lowtide/bin:${PATH}"
USER 10001:10001
RUN ["archive-classes"]

# Listening beyond loopback needs LOWTIDE_ADMIN_TOKEN: without it the service refuses to start.
ENV SERVER_ADDRESS=0.0.0.0 \
    SERVER_PORT=8080
WORKDIR /var/lib/lowtide
VOLUME /var/lib/lowtide
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s --start-period=90s CMD ["check-health"]
ENTRYPOINT ["lowtide"]
CMD ["serve"]
