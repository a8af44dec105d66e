{{- define "lowtide.name" -}}
{{- ternary .Release.Name (printf "%s-lowtide" .Release.Name) (contains "lowtide" .Release.Name) | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{- define "lowtide.secretName" -}}
{{- .Values.secret.existing | default (include "lowtide.name" .) | quote -}}
{{- end -}}

{{- define "lowtide.selector" -}}
app.kubernetes.io/name: lowtide
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "lowtide.labels" -}}
{{ include "lowtide.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* The name, namespace and labels of every object. The labels come last, so that a template can add to them. */}}
{{- define "lowtide.metadata" -}}
name: {{ include "lowtide.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "lowtide.labels" . | nindent 2 }}
{{- end -}}
