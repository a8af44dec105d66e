{{- if not .Values.secret.existing }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "lowtide.metadata" . | nindent 2 }}
type: Opaque
data:
  admin-token: {{ required "set secret.adminToken, or secret.existing" .Values.secret.adminToken | b64enc | quote }}
  database-password: {{ .Values.secret.databasePassword | b64enc | quote }}
  {{- if or .Values.secret.metricsToken .Values.serviceMonitor.enabled }}
  metrics-token: {{ required "set secret.metricsToken for the ServiceMonitor" .Values.secret.metricsToken | b64enc | quote }}
  {{- end }}
{{- end }}
