# Lowtide's defaults. Set any of them through the environment: lowtide.retention.slots is LOWTIDE_RETENTION_SLOTS.
lowtide:
  # Turns on authentication, and lets the service listen on an address other than loopback.
  admin-token: ""
  # Good for /actuator/prometheus alone.
  metrics-token: ""
  # Without authentication only loopback names are served. List here any other that a local proxy passes on.
  allowed-hosts: []
  # How long a request waits for memory or for its group's roll-up before it gets 503.
  queue-time: 30s
  retention:
    # Closed slots kept for each node: their accounts, and what recognises a repeated report. Totals are never dropped.
    slots: 2000
    # How many of those keep their plan.
    plans: 100

server:
  tomcat:
    threads:
      max: 100
      min-spare: 2
    # A whole fleet connects in the same minute.
    accept-count: 1000
    # Reads the rest of a refused body, so that its sender sees the refusal and not a reset.
    max-swallow-size: 256MB
    connection-timeout: 30s

spring:
  application:
    name: lowtide
  autoconfigure:
    exclude:
      - org.springframework.boot.security.autoconfigure.UserDetailsServiceAutoConfiguration
      - org.springframework.boot.webmvc.autoconfigure.error.ErrorMvcAutoConfiguration
  datasource:
    hikari:
      # A database that is away must give 503 soon, and an idle service should hold few connections.
      connection-timeout: 3000
      validation-timeout: 1000
      minimum-idle: 1
      idle-timeout: 60000
      data-source-properties:
        socketTimeout: 120
        tcpKeepAlive: true
        logServerErrorDetail: false
  jpa:
    open-in-view: false
    hibernate:
      ddl-auto: none
  mvc:
    formcontent:
      filter:
        enabled: false
    publish-request-handled-events: false
  servlet:
    multipart:
      enabled: false
  web:
    resources:
      add-mappings: false

management:
  endpoints:
    web:
      exposure:
        include: health, prometheus
  endpoint:
    health:
      probes:
        enabled: true
      group:
        readiness:
          include: readinessState, storage
  health:
    # The storage check covers both, and does not wait for the pool.
    db.enabled: false
    diskspace.enabled: false

logging:
  level:
    root: warn
    io.lowtide: info
    org.springframework.web.servlet.PageNotFound: error
