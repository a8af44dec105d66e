# Replicas share nothing but the database, so any number may run. Ignored under autoscaling.
replicas: 2

image:
  # Build the Dockerfile, push the image to your registry and name it here.
  repository: lowtide
  # The chart's appVersion when empty.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# An external PostgreSQL 15 or later.
database:
  # Required, such as jdbc:postgresql://postgres:5432/lowtide?sslmode=require
  url: ""
  username: lowtide
  # Connections for each replica.
  poolSize: 10

# Either name a Secret with the keys admin-token, database-password and (for Prometheus) metrics-token,
# or give the values and the chart makes one.
secret:
  existing: ""
  adminToken: ""
  metricsToken: ""
  databasePassword: ""

# More environment variables, in the form that a container takes. docs/operations.md lists the settings.
env: []
# More volumes, such as the database's CA certificate.
volumes: []
volumeMounts: []

# The heap may grow to 60% of the memory limit.
resources:
  requests:
    cpu: 500m
    memory: 1Gi
  limits:
    memory: 1Gi

service:
  type: ClusterIP
  port: 8080
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # The Secret with the host's certificate. Tokens travel in a header, so do not go without TLS.
  tlsSecret: ""
  # Raise your controller's limit on request bodies here: a large node's report is many megabytes.
  annotations: {}

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 8
  targetCpuPercent: 70

# These two need the Prometheus Operator. Give the labels that your Prometheus selects by.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's dashboard sidecar.
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"

podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
