# Example Prometheus rules for a job named "mingce". The metrics are described in docs/deployment.md.
groups:
  - name: mingce
    rules:
      - alert: MingceUnreachable
        expr: absent(up{job="mingce"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations: {summary: No web server gives its metrics.}
      - alert: MingcePartDown
        expr: mingce_up == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "The {{ $labels.part }} is down."}
      - alert: MingceRunLate
        expr: mingce_run_outstanding_seconds > 12 * 3600
        labels: {severity: critical}
        annotations: {summary: "It is past noon on T+1, and T's run is not released."}
      - alert: MingceRunFailed
        # Each retry hides the failure for as long as its trial takes.
        expr: max_over_time(mingce_run_waiting{need=~"repair|room"}[10m]) == 1
        labels: {severity: critical}
        annotations: {summary: The run failed or lacks disk space. The console's day page gives the cause.}
      - alert: MingceQueueLong
        expr: mingce_queue_length > 500
        for: 15m
        labels: {severity: warning}
        annotations: {summary: The workers don't keep up with their tasks.}
      - alert: MingceVerificationFailed
        expr: mingce_verification_holds == 0
        labels: {severity: critical}
        annotations: {summary: The nightly verification found a difference. Run "mingce verify".}
      - alert: MingceVerificationMissing
        expr: time() - mingce_verification_timestamp_seconds > 24 * 3600
        for: 6h
        labels: {severity: warning}
        annotations: {summary: The register has not been verified for over a day.}
      - alert: MingceCalendarEnding
        expr: mingce_calendar_ending == 1
        labels: {severity: warning}
        annotations: {summary: Add next year to the trading calendar. No day is cleared beyond it.}
